//! The `widom` command.

fn main() -> std::process::ExitCode {
    let defaults = [
        // HDF5's own locks fail on several cluster file systems; the output folder has its own.
        ("HDF5_USE_FILE_LOCKING", "FALSE"),
        // Open MPI looks for ssh when it finds itself alone.
        ("OMPI_MCA_ess_singleton_isolated", "1"),
        // No shared file pointer is used. Of the components that provide one, the first overflows a
        // buffer on a long path, and the second makes two more files for each rank.
        ("OMPI_MCA_sharedfp", "^lockedfile,individual"),
    ];
    for (name, value) in defaults.into_iter().filter(|(name, _)| std::env::var_os(name).is_none()) {
        // SAFETY: no other thread exists yet.
        unsafe { std::env::set_var(name, value) };
    }
    widom::main()
}
