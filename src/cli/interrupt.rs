//! Ctrl-C and SIGTERM. Files are safe however the process ends, so this only tidies up and explains.

use super::console::Console;
use crate::Result;

/// Starts a thread that waits for a signal, and then ends the process by it.
#[cfg(unix)]
pub(super) fn watch(console: &Console) -> Result<()> {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

    use crate::{Code, archive, run};

    // Once it is caught, a limit on the size of files fails the write, as a full disk does.
    let (mut signals, console) = (signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ])?, console.clone());
    let wait = move || {
        let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) else { return };
        let mut error =
            Code::Interrupted.failure(if signal == SIGINT { "interrupted" } else { "interrupted by SIGTERM" });
        for (path, kept) in archive::abandon() {
            error = error.more_help(format_args!("{} was not written; an earlier one is unharmed", path.display()));
            if kept > 0 {
                error = error.more_help(run::resume_advice(kept));
            }
        }
        console.fail(error);
        // A shell stops its script only if the command died of the signal.
        let _ = signal_hook::low_level::emulate_default_handler(signal);
        std::process::exit(128 + signal);
    };
    Ok(std::thread::Builder::new().spawn(wait).map(drop)?)
}

#[cfg(not(unix))]
pub(super) fn watch(_: &Console) -> Result<()> {
    Ok(())
}
