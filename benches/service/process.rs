//! Memory and processor time, from `/proc`.

/// `VmRSS` now, or `VmHWM` at its peak, in MiB.
pub fn memory(pid: u32, field: &str) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).expect("the server is running");
    let line = status.lines().find(|line| line.starts_with(field)).expect("Linux reports it");
    line.split_whitespace().nth(1).and_then(|kib| kib.parse::<u64>().ok()).expect("a number of KiB") >> 10
}

/// Seconds used so far by the server, by this process, and by the rest of the machine.
pub fn processor_seconds(server: u32) -> [f64; 3] {
    let ticks = |path: String, fields: &[usize]| -> f64 {
        let text = std::fs::read_to_string(path).expect("Linux reports it");
        let words: Vec<&str> = text.rsplit(')').next().unwrap_or_default().split_whitespace().collect();
        fields.iter().filter_map(|&field| words[field].parse::<f64>().ok()).sum()
    };
    let [server, own] = [server, std::process::id()].map(|pid| ticks(format!("/proc/{pid}/stat"), &[11, 12]));
    [server, own, ticks("/proc/stat".into(), &[1, 2, 3, 6, 7]) - server - own].map(|ticks| ticks / 100.0)
}
