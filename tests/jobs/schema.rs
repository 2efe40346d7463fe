//! What helps a user to type: the job's schema, shell completions, and the examples in `--help`.

use std::process::Command;

use crate::common::*;
use crate::export::in_python;

#[test]
#[ignore = "needs MODEWELD_PYTHON, with jsonschema"]
fn the_schema_accepts_every_job_in_the_project() {
    in_python("with_jsonschema", "every_job");
}

#[test]
#[ignore = "needs MODEWELD_PYTHON, with jsonschema"]
fn the_schema_and_the_program_agree_on_mistakes_and_spellings() {
    in_python("with_jsonschema", "as_the_program");
}

#[test]
fn every_key_and_choice_is_described_and_no_other_key_is_allowed() {
    let schema = Folder::new().json(&["schema"]);
    let mut described = 0;
    for (name, kind) in schema["definitions"].as_object().unwrap() {
        assert!(kind.get("properties").is_none() || kind["additionalProperties"] == false, "{name}");
        let keys = kind["properties"].as_object().into_iter().flat_map(|keys| keys.values());
        for entry in keys.chain(kind["oneOf"].as_array().into_iter().flatten()) {
            assert!(entry["description"].is_string(), "{name}: {entry}");
            described += 1;
        }
    }
    assert!(described > 200 && schema["additionalProperties"] == false);
}

#[test]
fn init_points_an_editor_to_the_schema() {
    let folder = Folder::new();
    folder.json(&["init", "demo"]);
    let read = |name: &str| std::fs::read_to_string(folder.path("demo").join(name)).unwrap();
    let job = read("job.yaml");
    let name = job.lines().next().unwrap().strip_prefix("# yaml-language-server: $schema=").unwrap();
    assert_eq!(read(name), folder.command(&["schema"]).stdout);
}

#[test]
fn bash_completes_commands_options_and_their_values() {
    let folder = Folder::new();
    folder.write("completions", folder.command(&["completions", "bash"]).stdout);
    for (typed, expected) in
        [("exp", "export"), ("export --unc", "--uncertainty"), ("export --format s", "state-space")]
    {
        let script = format!(
            r#"source completions 2>/dev/null; COMP_WORDS=(modeweld {typed}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            _modeweld modeweld "${{COMP_WORDS[COMP_CWORD]}}" "${{COMP_WORDS[COMP_CWORD - 1]}}"; echo "${{COMPREPLY[@]}}""#
        );
        let output = Command::new("bash").args(["-c", &script]).current_dir(folder.path("")).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout).trim(), expected);
    }
    for shell in ["zsh", "fish", "powershell", "elvish"] {
        assert!(folder.command(&["completions", shell]).stdout.contains("uncertainty"), "{shell}");
    }
    assert_eq!(folder.command(&["completions", "dos"]).code, Some(2));
}

/// The arguments of each call of modeweld among the examples of a help text.
fn examples(help: &str) -> Vec<Vec<String>> {
    let section = help.split_once("\nExamples:\n").map_or("", |halves| halves.1).replace("\\\n", " ");
    let calls =
        section.lines().flat_map(|line| line.split("&&")).filter_map(|call| call.trim().strip_prefix("modeweld "));
    let own = |call: &str| {
        let words = shlex::split(call).unwrap_or_else(|| panic!("a quote is open in `{call}`"));
        words.into_iter().take_while(|word| !word.starts_with(['|', '>', ';'])).collect()
    };
    calls.map(own).collect()
}

/// Each is run in an empty folder, so one that parses gets as far as a file that is not there.
#[test]
fn every_command_has_examples_that_parse() {
    let is_misused = |arguments: &[&str]| Folder::new().command(arguments).stderr.contains("try '--help'");
    assert!(is_misused(&["export", "job.h5"]) && is_misused(&["modes", "job.yaml", "--origin", "1"]));
    let top = Folder::new().command(&["--help"]).stdout;
    let listed = top.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let commands = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let (mut all, mut without) = (examples(&top), Vec::new());
    assert!(!all.is_empty());
    for command in commands.filter(|&command| !command.is_empty() && command != "help") {
        let own = examples(&Folder::new().command(&[command, "--help"]).stdout);
        without.extend(own.iter().all(|words| words[0] != command).then_some(command));
        all.extend(own);
    }
    for words in all {
        assert!(!is_misused(&Vec::from_iter(words.iter().map(String::as_str))), "{words:?}");
    }
    assert!(without.is_empty(), "no examples for {without:?}");
}
