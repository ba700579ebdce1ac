//! Which of a file's parts are heard.

use springwire::formats::midi::Part;
use springwire::instrument::Role;

/// More than any score has.
const MOST_LISTED: usize = 64;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Each {
    Favour,
    Solo,
    Mute,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Parts, each a track's name, a number, track:N or channel:N")]
pub struct Parts {
    /// Leaves these parts out. The tuning still hears them
    #[arg(long, value_name = "PARTS", value_delimiter = ',', requires = "inputs")]
    mute: Vec<String>,
    /// Leaves the other parts out
    #[arg(long, value_name = "PARTS", value_delimiter = ',', requires = "inputs")]
    solo: Vec<String>,
    /// Turns the other parts down by 12 dB
    #[arg(long, alias = "favor", value_name = "PARTS", value_delimiter = ',', requires = "inputs")]
    favour: Vec<String>,
    /// Writes a file for each part into a folder, with that part favoured, solo or muted
    #[arg(long, value_enum, value_name = "HOW", num_args = 0..=1, require_equals = true, default_missing_value = "favour", requires = "inputs")]
    pub each_part: Option<Each>,
}

/// The places of the parts that a word means. A whole name wins over a piece of one.
fn find(word: &str, parts: &[Part]) -> Result<Vec<usize>, String> {
    let wanted = word.trim().to_lowercase();
    let number = |prefix: &str| {
        wanted.strip_prefix(prefix)?.trim_start_matches([':', ' ']).parse::<usize>().ok()
    };
    type Test<'a> = &'a dyn Fn(usize, &Part) -> bool;
    let tests: [Test; 5] = [
        &|place, _| number("") == Some(place + 1),
        &|_, part| number("track") == Some(part.track),
        &|_, part| part.channel.is_some_and(|own| number("channel") == Some(own.into())),
        &|_, part| part.name.to_lowercase() == wanted,
        &|_, part| number("").is_none() && part.name.to_lowercase().contains(&wanted),
    ];
    let mut found = tests.iter().filter(|_| !wanted.is_empty()).map(|test| -> Vec<usize> {
        (0..parts.len()).filter(|&place| test(place, &parts[place])).collect()
    });
    found.find(|places| !places.is_empty()).ok_or_else(|| {
        let lines = parts.iter().zip(1..=MOST_LISTED).map(|(part, n)| format!("\n{n:4}  {part}"));
        let list: String = lines.collect();
        format!("it has no part `{}`; it has {}{list}", word.trim(), parts.len())
    })
}

impl Parts {
    /// A role for each part. `own` is the part that this file is for, under `--each-part`.
    pub fn roles(&self, parts: &[Part], own: Option<usize>) -> Result<Vec<Role>, String> {
        let mut roles = vec![Role::Plain; parts.len()];
        let lists =
            [(&self.solo, Role::Solo), (&self.favour, Role::Favoured), (&self.mute, Role::Muted)];
        for (words, role) in lists {
            for word in words {
                find(word, parts)?.into_iter().for_each(|place| roles[place] = role);
            }
        }
        if let Some((role, each)) = own.and_then(|own| roles.get_mut(own)).zip(self.each_part) {
            *role = match each {
                Each::Favour => Role::Favoured,
                Each::Solo => Role::Solo,
                Each::Mute => Role::Muted,
            };
        }
        Ok(roles)
    }

    /// The parts that get a file, which a muted one does not, and what each adds to its file's name.
    pub fn files(&self, parts: &[Part]) -> Result<Vec<(usize, String)>, String> {
        let roles = self.roles(parts, None)?;
        let suffix = |place: usize| {
            let is_safe = |letter: char| letter.is_alphanumeric() || "-_()&+'".contains(letter);
            let words = parts[place].name.split(|letter| !is_safe(letter));
            let name: String =
                words.filter(|word| !word.is_empty()).flat_map(|word| [" ", word]).collect();
            (
                place,
                format!(" - {}{}", place + 1, name.chars().take(40).collect::<String>().trim_end()),
            )
        };
        let files: Vec<_> =
            (0..parts.len()).filter(|&place| roles[place] != Role::Muted).map(suffix).collect();
        if files.is_empty() { Err("it has no part to make a file for".into()) } else { Ok(files) }
    }
}
