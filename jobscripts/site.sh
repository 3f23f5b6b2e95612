# shellcheck shell=bash
# All that differs between clusters. Every job reads this file; `source` it yourself before
# building, and before sbatch, which takes the account and partition from it.

# module load gcc openmpi hdf5-parallel llvm
# export SBATCH_ACCOUNT=my-project
# export SBATCH_PARTITION=compute

# This folder, for a job script that has been copied elsewhere.
WIDOM_JOBSCRIPTS=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
export WIDOM_JOBSCRIPTS

# The program, and the way srun starts MPI (`srun --mpi=list` shows the choices).
export WIDOM=${WIDOM:-${WIDOM_JOBSCRIPTS%/*}/target/release/widom}
export SLURM_MPI_TYPE=${SLURM_MPI_TYPE:-pmix}

# How often a production job, or a task of a sweep, may requeue itself.
export WIDOM_MAX_REQUEUES=${WIDOM_MAX_REQUEUES:-50}
