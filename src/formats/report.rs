//! The analysis of a scale as a readable table, as CSV and as an SVG plot.

use super::text::printable;
use crate::pitch::{CLASS_NAMES, Cents};
use crate::tuning::Scale;
use crate::tuning::temperament::{Analysis, Comparison};

/// A note name in a twelve-note scale, and otherwise the degree's number.
pub fn degree_name(degree: usize, size: usize) -> String {
    if size == CLASS_NAMES.len() { CLASS_NAMES[degree].into() } else { degree.to_string() }
}

/// Rounded, and never a negative zero.
pub fn rounded(cents: Cents, decimals: usize) -> String {
    let scale = 10_f64.powi(decimals as i32);
    format!("{:.decimals$}", (cents.0 * scale).round() / scale + 0.0)
}

/// `degree,cents`, from degree 0 to the one below the period.
pub fn degrees_csv(scale: &Scale) -> String {
    let rows: String = (0..scale.size())
        .map(|degree| format!("{degree},{}\n", rounded(scale.pitch(degree as i64), 6)))
        .collect();
    format!("degree,cents\n{rows}")
}

/// One row for each interval, with the figures of the degree that it rises from.
pub fn analysis_csv(analysis: &Analysis) -> String {
    let mut csv =
        String::from("degree,steps,interval,error,key_error,triad_tempering,mean_tempering\n");
    for (degree, (intervals, errors)) in analysis.intervals.iter().zip(&analysis.errors).enumerate()
    {
        for (step, (&interval, &error)) in intervals.iter().zip(errors).enumerate() {
            let figures = [
                interval,
                error,
                analysis.key_errors[degree],
                analysis.triads[degree],
                analysis.mean_tempering(),
            ];
            csv += &format!(
                "{degree},{},{}\n",
                step + 1,
                figures.map(|figure| rounded(figure, 4)).join(",")
            );
        }
    }
    csv
}

pub fn table(analysis: &Analysis) -> String {
    let size = analysis.scale.size();
    let mut text = String::from("Degree      Cents  Key error  Triad tempering\n");
    for degree in 0..size {
        let figures = [
            analysis.scale.pitch(degree as i64),
            analysis.key_errors[degree],
            analysis.triads[degree],
        ];
        let [cents, key_error, triad] = figures.map(|figure| rounded(figure, 2));
        text += &format!("{:<6}{cents:>11}{key_error:>11}{triad:>17}\n", degree_name(degree, size));
    }
    text += &format!("Period{:>11}\n", rounded(analysis.scale.period(), 2));
    for (title, matrix) in [("Intervals", &analysis.intervals), ("Errors", &analysis.errors)] {
        text += &format!("\n{title} in cents, by steps upwards\n{:4}", "");
        text.extend((1..size).map(|steps| format!(" {steps:>6}")));
        for (degree, row) in matrix.iter().enumerate() {
            text += &format!("\n{:<4}", degree_name(degree, size));
            text.extend(row.iter().map(|&cell| format!(" {:>6}", rounded(cell, 1))));
        }
        text.push('\n');
    }
    let [error, rasch] =
        [analysis.error, analysis.mean_tempering()].map(|figure| rounded(figure, 2));
    text + &format!("\nWeighted error: {error} cents\nMean tempering (Rasch): {rasch} cents\n")
}

/// A piece's own temperament beside equal temperament and the best historical one.
pub fn comparison(found: &Comparison) -> String {
    let (name, root) = found.historical;
    let [own, equal, historical] =
        [found.error, found.equal_error, found.historical_error].map(|error| rounded(error, 3));
    format!(
        "Error on this piece, in cents\n{own:>8}  this temperament\n{equal:>8}  equal temperament\n{historical:>8}  the best historical one, {} on {root}\n",
        name.label()
    )
}

fn escaped(text: &str) -> String {
    let text = printable(text, 44).replace(['\u{fffe}', '\u{ffff}'], " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// The tempering of each major triad around the circle of fifths, like the paper's Figure 1, for
/// named scales of one size.
pub fn svg(scales: &[(String, Analysis)]) -> String {
    const COLOURS: [&str; 6] = ["#c2571a", "#1f6fb2", "#3a8a4d", "#8a4fb0", "#a08400", "#555555"];
    let (left, right, top, bottom) = (60.0, 700.0, 40.0, 320.0);
    let circle = scales.first().map(|(_, analysis)| analysis.circle()).unwrap_or_default();
    let highest = scales
        .iter()
        .flat_map(|(_, analysis)| &analysis.triads)
        .map(|triad| triad.0)
        .fold(1.0, f64::max);
    let decade = 10_f64.powf((highest / 8.0).log10().floor());
    let grid = [1.0, 2.0, 5.0]
        .map(|step| step * decade)
        .into_iter()
        .find(|step| highest / step <= 8.0)
        .unwrap_or(10.0 * decade);
    let lines = (highest / grid).floor() + 1.0;
    let x = |place: usize| left + (right - left) * (place as f64 + 0.5) / circle.len() as f64;
    let y = |cents: f64| bottom - (bottom - top) * cents / (lines * grid);

    let height = bottom + 60.0 + 20.0 * scales.len() as f64;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 720 {height}\" width=\"720\" height=\"{height}\" font-family=\"sans-serif\" font-size=\"13\">\n\
         <rect width=\"720\" height=\"{height}\" fill=\"white\"/>\n\
         <text x=\"{left}\" y=\"24\" font-size=\"15\">Tempering of the major triad on each key, in cents</text>\n"
    );
    for cents in (0..=lines as usize).map(|line| line as f64 * grid) {
        let (level, label) = (y(cents), rounded(Cents(cents), usize::from(grid < 1.0)));
        svg += &format!(
            "<line x1=\"{left}\" x2=\"{right}\" y1=\"{level:.1}\" y2=\"{level:.1}\" stroke=\"#dddddd\"/>\n"
        );
        svg += &format!(
            "<text x=\"{}\" y=\"{:.1}\" text-anchor=\"end\">{label}</text>\n",
            left - 8.0,
            level + 4.0
        );
    }
    for (place, &degree) in circle.iter().enumerate().step_by(circle.len().div_ceil(24).max(1)) {
        svg += &format!(
            "<text x=\"{:.1}\" y=\"{}\" text-anchor=\"middle\">{}</text>\n",
            x(place),
            bottom + 20.0,
            degree_name(degree, circle.len())
        );
    }
    for (index, ((name, analysis), colour)) in scales.iter().zip(COLOURS.iter().cycle()).enumerate()
    {
        let points = circle.iter().enumerate().filter_map(|(place, &degree)| {
            Some(format!("{:.1},{:.1} ", x(place), y(analysis.triads.get(degree)?.0)))
        });
        let (row, mean) =
            (bottom + 50.0 + 20.0 * index as f64, rounded(analysis.mean_tempering(), 2));
        svg += &format!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\"/>\n",
            points.collect::<String>().trim_end()
        );
        svg += &format!(
            "<rect x=\"{left}\" y=\"{}\" width=\"20\" height=\"3\" fill=\"{colour}\"/>\n",
            row - 6.0
        );
        svg += &format!(
            "<text x=\"{}\" y=\"{row}\">{} (mean {mean})</text>\n",
            left + 28.0,
            escaped(name)
        );
    }
    svg + "</svg>\n"
}
