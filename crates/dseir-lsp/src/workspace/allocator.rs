//! Makes freed memory go back to the system, which glibc does not do by itself.

pub(crate) use system::{configure, trim};

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "the standard library does not wrap these calls")]
mod system {
    /// glibc raises these thresholds whenever a large block is freed, and from then on keeps the old copy of each list
    /// that grows: half as much again as the memory budget. Setting them turns that off.
    pub(crate) fn configure() {
        // SAFETY: `mallopt` takes no pointer, and `main` calls this before it starts a thread.
        unsafe {
            libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10);
            libc::mallopt(libc::M_TRIM_THRESHOLD, 1 << 20);
        }
    }

    /// Gives back the holes in the heaps too. Threads take turns at many heaps, so each would keep its greatest size.
    pub(crate) fn trim() {
        // SAFETY: `malloc_trim` takes no pointer, and locks each heap.
        unsafe { libc::malloc_trim(0) };
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
mod system {
    pub(crate) fn configure() {}

    pub(crate) fn trim() {}
}
