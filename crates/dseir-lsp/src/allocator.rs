//! Makes the memory that a search frees go back to the system.

/// glibc raises these thresholds whenever a large block is freed, and from then on keeps the old copy of each list that
/// grows: half as much again as the memory budget. Setting them turns that off.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "no crate wraps mallopt")]
pub(crate) fn configure() {
    // SAFETY: `mallopt` takes no pointer, and `main` calls this before it starts a thread.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 4 << 20);
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(crate) fn configure() {}
