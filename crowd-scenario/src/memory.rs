//! How much memory the machine allows this process.

use std::path::Path;
use std::sync::LazyLock;

/// The bytes that a simulation may take, or `None` on a system without Linux's `/proc`.
///
/// It is read once. The runs of a sweep share their routes, so the memory that the first has taken
/// must not count against the next.
pub(crate) fn limit() -> Option<u64> {
    static LIMIT: LazyLock<Option<u64>> =
        LazyLock::new(|| least_limit(|path| std::fs::read_to_string(path).ok()));
    *LIMIT
}

/// The least of the free memory, the address space that `ulimit -v` leaves, and the limits of the
/// process's control groups. `read` gives a file's text.
fn least_limit(read: impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let number = |file: &str, label: &str| -> Option<u64> {
        let text = read(Path::new(file))?;
        let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
        rest.split_whitespace().next()?.parse().ok()
    };
    let kibibytes = |file, label| number(file, label).map(|count| count.saturating_mul(1024));

    let swap = kibibytes("/proc/meminfo", "SwapFree:").unwrap_or(0);
    let free = kibibytes("/proc/meminfo", "MemAvailable:");
    let mapped = kibibytes("/proc/self/status", "VmSize:").unwrap_or(0);
    let address_space =
        number("/proc/self/limits", "Max address space").map(|most| most.saturating_sub(mapped));

    // Containers and batch systems set their limits on the process's group, or on one above it.
    let groups = read(Path::new("/proc/self/cgroup")).unwrap_or_default();
    let own_group = groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or_default();
    let of_groups = Path::new(own_group).ancestors().filter_map(|group| {
        read(&Path::new("/sys/fs/cgroup").join(group).join("memory.max"))?.trim().parse().ok()
    });
    let physical = of_groups.chain(free).min().map(|bytes: u64| bytes.saturating_add(swap));
    physical.into_iter().chain(address_space).min()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_of_the_limits_that_are_set_counts() {
        let limit = |address_space: &str, job: &str| {
            least_limit(|path| {
                Some(match path.to_str()? {
                    "/proc/meminfo" => {
                        "MemTotal: 90 kB\nMemAvailable: 40 kB\nSwapFree: 0 kB".into()
                    }
                    "/proc/self/status" => "VmPeak:\t 3 kB\nVmSize:\t 2 kB".into(),
                    "/proc/self/limits" => format!("Max address space  {address_space}  unlimited"),
                    "/proc/self/cgroup" => "0::/job/step".into(),
                    "/sys/fs/cgroup/job/step/memory.max" => "max\n".into(),
                    "/sys/fs/cgroup/job/memory.max" => format!("{job}\n"),
                    _ => return None,
                })
            })
        };
        assert_eq!(limit("unlimited", "max"), Some(40 * 1024));
        assert_eq!(limit("10000", "max"), Some(10_000 - 2048));
        assert_eq!(limit("10000", "5000"), Some(5000));
        assert_eq!(least_limit(|_| None), None);
    }
}
