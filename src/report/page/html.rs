//! The page's text: its markup, style and scripts, around the data.

use serde_json::Value;

use crate::{Error, Result};

/// How every report begins, by which one is known from any other file.
pub(super) const OPENING: &str = "<!DOCTYPE html>\n<!-- modeweld-report -->\n";

/// The policy makes the browser itself refuse any request.
const HEAD: &str = r#"<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:; base-uri 'none'; form-action 'none'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
"#;
const STYLE: &str = include_str!("assets/page.css");
const BODY: &str = include_str!("assets/body.html");
const SCRIPT: &str = concat!(
    include_str!("assets/text.js"),
    include_str!("assets/data.js"),
    include_str!("assets/table.js"),
    include_str!("assets/plot.js"),
    include_str!("assets/figures.js"),
    include_str!("assets/viewer.js"),
    include_str!("assets/envelopes.js"),
    include_str!("assets/modes.js"),
    include_str!("assets/model.js"),
    include_str!("assets/start.js"),
);

/// All of a page but its data.
pub(super) struct Frame {
    before: String,
    after: String,
}

/// JSON that nothing in it can lead out of a `script` element.
pub(super) fn script_json(data: &Value) -> String {
    data.to_string().replace('<', "\\u003c")
}

/// plotly.js, with its licence. The crate hands it over in a `script` element, followed by MathJax,
/// which would set any label between dollar signs as TeX.
fn plotly_script() -> Result<String> {
    let sources = plotly::Plot::offline_js_sources();
    let script = sources.split_inclusive("</script>").find(|script| script.contains("* plotly.js v"));
    script.map(str::to_owned).ok_or_else(|| Error::failure("this build of modeweld lacks plotly.js"))
}

impl Frame {
    pub(super) fn new(title: &str) -> Result<Self> {
        let title = if title.is_empty() { "modeweld report" } else { title };
        let title =
            title.replace(char::is_control, " ").replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        Ok(Self {
            before: format!("{OPENING}{HEAD}<title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n{BODY}"),
            after: format!("{}\n<script>\n\"use strict\";\n{SCRIPT}</script>\n</body>\n</html>\n", plotly_script()?),
        })
    }

    pub(super) fn bytes(&self) -> usize {
        self.before.len() + self.after.len()
    }

    pub(super) fn around(&self, data: &Value, numbers: &str) -> String {
        let Self { before, after } = self;
        format!(
            "{before}<script id=\"data\" type=\"application/json\">{}</script>\n\
             <script id=\"numbers\" type=\"application/octet-stream\">{numbers}</script>\n{after}",
            script_json(data)
        )
    }
}
