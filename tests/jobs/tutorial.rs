//! The tutorial, followed as it is written.

use crate::common::*;

#[test]
fn the_tutorial_leads_to_a_report_and_prints_what_it_says() {
    let folder = Folder::new();
    for entry in std::fs::read_dir(project("configs/bracket")).unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), folder.path(entry.file_name().to_str().unwrap())).unwrap();
    }
    let page = std::fs::read_to_string(project("docs/tutorial.md")).unwrap();
    let (mut job, mut printed, mut quoted) = (String::new(), String::new(), 0);
    for piece in page.split("```") {
        if let Some(more) = piece.strip_prefix("yaml\n") {
            job += more;
            folder.write("job.yaml", &job);
        } else if let Some(commands) = piece.strip_prefix("sh\n") {
            printed.clear();
            for command in commands.lines() {
                let outcome = folder.command(&Vec::from_iter(command.split(' ').skip(1)));
                assert!(
                    outcome.code == Some(0) && !outcome.stderr.contains("warning"),
                    "{command}: {}",
                    outcome.stderr
                );
                printed += &(outcome.stdout + &outcome.stderr);
            }
        } else {
            for figure in piece.split('`').skip(1).step_by(2).filter(|text| text.starts_with(char::is_numeric)) {
                assert!(printed.contains(figure), "no {figure} in:\n{printed}");
                quoted += 1;
            }
        }
    }
    assert_eq!(quoted, 4);
    assert!(folder.path("job.html").is_file() && folder.path("job-csv/peaks.csv").is_file());
}
