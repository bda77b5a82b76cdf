//! Worker threads.

use scanproof_base::limits::STACK_BYTES;

/// A pool whose stacks hold the deepest input that the limits allow. All work on a project, dropping it included,
/// belongs inside one. Without `jobs` it has a thread for each core, and never more than the address space has room for.
pub fn thread_pool(jobs: Option<usize>) -> std::io::Result<rayon::ThreadPool> {
    let threads = match (jobs, affordable_threads()) {
        (jobs, None) => jobs.unwrap_or(0),
        (Some(jobs), Some(most)) => jobs.min(most),
        (None, Some(most)) => std::thread::available_parallelism().map_or(1, usize::from).min(most),
    };
    rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).num_threads(threads).build().map_err(std::io::Error::other)
}

/// Build servers limit the address space, and stacks count against it in full. A pool gets an eighth of it: the
/// language server has three pools, and the heap needs the larger part.
#[cfg(unix)]
fn affordable_threads() -> Option<usize> {
    let limit = rustix::process::getrlimit(rustix::process::Resource::As).current?;
    Some((usize::try_from(limit).ok()? / 8 / STACK_BYTES).max(1))
}

#[cfg(not(unix))]
fn affordable_threads() -> Option<usize> {
    None
}
