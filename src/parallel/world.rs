//! The ranks of a job. Where there is only one, MPI is never started.

use super::Launch;
use crate::error::{Error, Kind, Result};
use mpi::collective::SystemOperation;
use mpi::datatype::PartitionMut;
use mpi::environment::Universe;
use mpi::raw::AsRaw;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Equivalence, Root, Source};
use serde::{Serialize, de::DeserializeOwned};
use std::cell::Cell;
use std::time::{Duration, Instant};

/// How long a rank whose I/O failed waits for the others, which may be stuck inside MPI-IO.
const PATIENCE: Duration = Duration::from_secs(15);

#[derive(Clone, Copy)]
pub enum Reduction {
    Sum,
    Min,
    Max,
}

pub struct World {
    pub rank: usize,
    pub size: usize,
    /// Present with two ranks or more.
    peers: Option<SimpleCommunicator>,
    /// Whether the ranks have agreed on a failure, even one that the run then got over.
    has_failed: Cell<bool>,
    /// Finalises MPI when dropped.
    universe: Option<Universe>,
}

impl World {
    pub fn alone() -> Self {
        Self { rank: 0, size: 1, peers: None, has_failed: Cell::new(false), universe: None }
    }

    /// Joins the job that a launcher started, if it may have other ranks.
    pub fn join() -> Self {
        let shared = Launch::find().filter(|launch| launch.size != Some(1));
        let Some((universe, _)) = shared.and_then(|_| mpi::initialize_with_threading(mpi::Threading::Funneled)) else {
            return Self::alone();
        };
        let comm = universe.world();
        let (rank, size) = (comm.rank() as usize, comm.size() as usize);
        Self { rank, size, peers: (size > 1).then_some(comm), has_failed: Cell::new(false), universe: Some(universe) }
    }

    /// Collective. Leaves the job, and returns the highest of the ranks' exit codes.
    pub fn leave(mut self, code: u8) -> u8 {
        // A launcher kills the job when one rank fails, so none leaves before the message is out.
        let code = self.reduced(Reduction::Max, code);
        if code == Kind::Failure as u8 || (code == Kind::Diverged as u8 && self.has_failed.get()) {
            // Finalising MPI shuts HDF5 down, which crashes on a file that it has failed to close.
            std::mem::forget(self.universe.take());
        }
        code
    }

    /// Ends the process at once, and through MPI all the other ranks.
    pub fn abort(kind: Kind) -> ! {
        if mpi::environment::is_initialized() && !mpi::environment::is_finalized() {
            SimpleCommunicator::world().abort(kind as i32);
        }
        // Without the exit handlers, since another thread may be inside HDF5.
        signal_hook::low_level::exit(kind as i32)
    }

    pub fn is_root(&self) -> bool {
        self.rank == 0
    }

    /// The communicator for parallel HDF5, where there are ranks to share a file.
    pub fn raw(&self) -> Option<mpi::ffi::MPI_Comm> {
        self.peers.as_ref().map(AsRaw::as_raw)
    }

    /// Collective. Replaces each value by its reduction over the ranks.
    pub fn reduce<T: Equivalence + Copy>(&self, reduction: Reduction, values: &mut [T]) {
        let Some(peers) = &self.peers else { return };
        let operation = match reduction {
            Reduction::Sum => SystemOperation::sum(),
            Reduction::Min => SystemOperation::min(),
            Reduction::Max => SystemOperation::max(),
        };
        match values {
            [only] => peers.all_reduce_into(&{ *only }, only, operation),
            _ => peers.all_reduce_into(&values.to_owned()[..], values, operation),
        }
    }

    /// Collective. The reduction of one value.
    pub fn reduced<T: Equivalence + Copy>(&self, reduction: Reduction, value: T) -> T {
        let mut values = [value];
        self.reduce(reduction, &mut values);
        values[0]
    }

    /// Collective. Every rank's `values`, which must be equally many, in rank order.
    pub fn gather<T: Equivalence + Copy>(&self, values: &[T]) -> Vec<T> {
        gather(self.peers.as_ref(), values)
    }

    /// Collective. Every rank's `items`, however many, in rank order.
    pub fn concatenate<T: Equivalence + Copy + Default, const N: usize>(&self, items: &[[T; N]]) -> Vec<[T; N]> {
        let Some(peers) = &self.peers else { return items.to_vec() };
        let counts = self.gather(&[(items.len() * N) as i32]);
        let starts: Vec<i32> =
            counts.iter().scan(0, |next, count| Some(std::mem::replace(next, *next + count))).collect();
        let mut all = vec![[T::default(); N]; counts.iter().sum::<i32>() as usize / N];
        if !all.is_empty() {
            // MPI takes the address of an empty list for a signal.
            let padded = [items.as_flattened(), &[T::default()]].concat();
            peers.all_gather_varcount_into(
                &padded[..items.len() * N],
                &mut PartitionMut::new(all.as_flattened_mut(), counts, starts),
            );
        }
        all
    }

    /// Collective. What each rank has for this one among its `values`, of which it has one for each rank.
    pub fn all_to_all(&self, values: &[usize]) -> Vec<usize> {
        let mut received = values.to_vec();
        self.peers.iter().for_each(|peers| peers.all_to_all_into(values, &mut received[..]));
        received
    }

    /// Sends so many of `items` to each of the ranks `to`, in order, and returns what comes `from` others in the same way.
    /// This rank may be among both.
    pub fn trade<const N: usize>(
        &self,
        items: &[[f64; N]],
        to: &[(usize, usize)],
        from: &[(usize, usize)],
    ) -> Vec<[f64; N]> {
        const TAG: i32 = 2;
        let Some(peers) = &self.peers else { return items.to_vec() };
        let mut received = vec![[0.0; N]; from.iter().map(|peer| peer.1).sum()];
        let (mut outgoing, mut incoming) = (items.as_flattened(), received.as_flattened_mut());
        mpi::request::scope(|scope| {
            let peer = |rank: usize| peers.process_at_rank(rank as i32);
            let receive = |&(rank, count): &(usize, usize)| {
                Some(peer(rank).immediate_receive_into_with_tag(scope, incoming.split_off_mut(..count * N)?, TAG))
            };
            let mut requests: Vec<_> = from.iter().map_while(receive).collect();
            let send = |&(rank, count): &(usize, usize)| {
                Some(peer(rank).immediate_send_with_tag(scope, outgoing.split_off(..count * N)?, TAG))
            };
            requests.extend(to.iter().map_while(send));
            requests.into_iter().for_each(|request| request.wait_without_status());
        });
        received
    }

    /// Collective. As [`Self::gather`], over the ranks of this node.
    pub fn gather_on_node<T: Equivalence + Copy>(&self, values: &[T]) -> Vec<T> {
        gather(self.peers.as_ref().map(|peers| peers.split_shared(0)).as_ref(), values)
    }

    /// Collective. The `value` of the rank `owner`, which alone must have one.
    pub fn share<T: Serialize + DeserializeOwned>(&self, owner: usize, value: Option<T>) -> T {
        let Some(peers) = &self.peers else { return value.expect("the owner has a value") };
        let mut bytes = serde_json::to_vec(&value).expect("plain data serialises");
        let (owner, mut length) = (peers.process_at_rank(owner as i32), bytes.len());
        owner.broadcast_into(&mut length);
        bytes.resize(length, 0);
        owner.broadcast_into(&mut bytes[..]);
        serde_json::from_slice(&bytes).expect("every rank runs the same program")
    }

    /// Collective. If `result` is an error on any rank, every rank gets the error of the first.
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        let Some(peers) = &self.peers else { return result };
        let (mine, mut first) = (if result.is_ok() { self.size } else { self.rank }, 0);
        mpi::request::scope(|scope| {
            let mut request = peers.immediate_all_reduce_into(scope, &mine, &mut first, SystemOperation::min());
            let Err(error @ Error { kind: Kind::Failure, .. }) = &result else { return request.wait_without_status() };
            // Lower ranks give up first, so that one message is printed.
            let deadline = Instant::now() + PATIENCE + Duration::from_secs(self.rank.min(3) as u64 * 2);
            while let Err(pending) = request.test() {
                if Instant::now() > deadline {
                    eprintln!("error: {error}");
                    Self::abort(error.kind);
                }
                request = pending;
                std::thread::yield_now();
            }
        });
        if first == self.size { result } else { self.noting(Err(self.share(first, result.err()))) }
    }

    /// Collective. Runs `task` on the first rank alone, and gives every rank its result.
    pub fn on_root<T: Serialize + DeserializeOwned>(&self, task: impl FnOnce() -> Result<T>) -> Result<T> {
        self.noting(self.share(0, self.is_root().then(task)))
    }

    fn noting<T>(&self, result: Result<T>) -> Result<T> {
        result.inspect_err(|error| self.has_failed.set(self.has_failed.get() || error.kind == Kind::Failure))
    }

    /// Sends `outgoing[side]` to `neighbours[side]` and fills `incoming[side]` from it, running
    /// `meanwhile` while the messages travel. Returns the time then spent waiting for them.
    pub fn exchange(
        &self,
        neighbours: [Option<usize>; 2],
        outgoing: [&[u32]; 2],
        incoming: [&mut [u32]; 2],
        meanwhile: impl FnOnce(),
    ) -> Duration {
        let peer = |side: usize| Some(self.peers.as_ref()?.process_at_rank(neighbours[side]? as i32));
        mpi::request::scope(|scope| {
            // The tag is the sender's side, since both neighbours can be one rank.
            let [low, high] = incoming;
            let receives = [(0, low), (1, high)].map(|(side, buffer)| {
                peer(side).map(|peer| peer.immediate_receive_into_with_tag(scope, buffer, 1 - side as i32))
            });
            let sends = [0, 1]
                .map(|side| peer(side).map(|peer| peer.immediate_send_with_tag(scope, outgoing[side], side as i32)));
            meanwhile();
            let start = Instant::now();
            receives.into_iter().chain(sends).flatten().for_each(|request| request.wait_without_status());
            start.elapsed()
        })
    }
}

fn gather<T: Equivalence + Copy>(comm: Option<&SimpleCommunicator>, values: &[T]) -> Vec<T> {
    let Some(comm) = comm else { return values.to_vec() };
    let mut all = values.repeat(comm.size() as usize);
    comm.all_gather_into(values, &mut all[..]);
    all
}
