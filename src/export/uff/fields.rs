//! Text and numbers in a universal file's fixed columns.

/// Text as printable ASCII of at most `width` columns, and whether more than its spacing had to change.
///
/// Readers find a dataset's end by searching for `-1` after blanks, so no text may look like that.
pub(super) fn text(text: &str, width: usize) -> (String, bool) {
    let words =
        Vec::from_iter(text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty()));
    let (whole, mut plain) = (words.join(" "), String::new());
    for c in whole.chars() {
        match c {
            'µ' | 'μ' => plain.push('u'),
            '²' => plain.push_str("^2"),
            '°' => plain.push_str("deg"),
            '·' => plain.push('*'),
            _ => plain.push(if c.is_ascii() { c } else { '?' }),
        }
    }
    if words.first() == Some(&"-1") {
        plain = format!("'{plain}'");
    }
    if plain.len() > width {
        plain.replace_range(width - 3.., "...");
    }
    let is_changed = plain != whole;
    (if plain.is_empty() { "NONE".to_owned() } else { plain }, is_changed)
}

/// As Fortran's E format, with a sign and at least two digits in the exponent.
pub(super) fn scientific(value: f64, decimals: usize) -> String {
    let mut text = format!("{value:.decimals$E}");
    if let Some(at) = text.find('E').map(|at| at + 1) {
        if !text[at..].starts_with('-') {
            text.insert(at, '+');
        }
        if text.len() == at + 2 {
            text.insert(at + 1, '0');
        }
    }
    text
}

/// For an `E20.12` field. A digit is given up if a long exponent would take the blank in front.
pub(super) fn ordinate(value: f64) -> String {
    Some(scientific(value, 12)).filter(|text| text.len() < 20).unwrap_or_else(|| scientific(value, 11))
}

/// For an `E13.5` field, and the number that a reader gets from it.
///
/// Six digits would blur the times of a long run. Fortran reads any number with a decimal point
/// from such a field, so the twelve columns after the blank are filled in the way that loses least.
pub(super) fn abscissa(value: f64) -> (String, f64) {
    const WIDTH: usize = 12;
    let whole = format!("{value:.0}").len();
    let fixed = (whole < WIDTH - 1).then(|| format!("{value:.0$}", WIDTH - 1 - whole));
    let forms = [Some(scientific(value, 5)), Some(scientific(value, 4)), Some(scientific(value, 6)), fixed];
    let read = forms.into_iter().flatten().filter(|form| form.len() <= WIDTH).map(|form| {
        let number = form.parse().unwrap_or(f64::NAN);
        (form, number)
    });
    read.min_by(|a, b| (a.1 - value).abs().total_cmp(&(b.1 - value).abs())).unwrap_or_default()
}
