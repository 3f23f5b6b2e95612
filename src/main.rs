//! The `widom` command.

fn main() -> std::process::ExitCode {
    // SAFETY: no other thread exists yet.
    unsafe {
        // HDF5's own locks fail on several cluster file systems; the output folder has its own.
        if std::env::var_os("HDF5_USE_FILE_LOCKING").is_none() {
            std::env::set_var("HDF5_USE_FILE_LOCKING", "FALSE");
        }
        // Open MPI looks for ssh when it finds itself alone.
        std::env::set_var("OMPI_MCA_ess_singleton_isolated", "1");
    }
    widom::main()
}
