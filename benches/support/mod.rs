//! What the benchmarks share.
#![allow(dead_code, reason = "each benchmark uses its own part")]

use plotters::prelude::*;
use sboxeq::Control;
use std::path::Path;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// The value that `share` of the values are below.
pub fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() as f64 * share) as usize]
}

pub fn median(values: Vec<f64>) -> f64 {
    quantile(values, 0.5)
}

/// Runs `work`, and cancels `control` if it takes longer than `limit`.
pub fn within<T>(limit: Duration, control: &Control, work: impl FnOnce() -> T) -> T {
    let (finished, waiting) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            (waiting.recv_timeout(limit) == Err(RecvTimeoutError::Timeout)).then(|| control.cancel())
        });
        let _finished = finished;
        work()
    })
}

/// A name, and its points as (n, value).
pub type Series = (String, Vec<(u32, f64)>);

/// Writes an SVG of values against n. `label` writes a value on the axis.
pub fn plot(
    path: &Path,
    title: &str,
    axis: &str,
    series: &[Series],
    label: &dyn Fn(&f64) -> String,
) -> Result<(), Box<dyn std::error::Error>> {
    const COLOURS: [RGBColor; 6] = [
        RGBColor(0, 114, 178),
        RGBColor(213, 94, 0),
        RGBColor(0, 158, 115),
        RGBColor(204, 121, 167),
        RGBColor(230, 159, 0),
        RGBColor(90, 90, 90),
    ];
    let points = || series.iter().flat_map(|(_, points)| points.iter().copied());
    let sizes =
        points().map(|point| point.0).min().unwrap_or(0)..points().map(|point| point.0).max().unwrap_or(1);
    let values = points().map(|point| point.1).fold(f64::MAX, f64::min).floor()
        ..points().map(|point| point.1).fold(f64::MIN, f64::max).ceil();
    let area = SVGBackend::new(path, (760, 480)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption(title, ("sans-serif", 22))
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(76)
        .build_cartesian_2d(sizes, values)?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc("n, input bits")
        .y_desc(axis)
        .y_label_formatter(label)
        .light_line_style(TRANSPARENT)
        .label_style(("sans-serif", 16))
        .draw()?;
    for ((name, points), colour) in series.iter().zip(COLOURS.into_iter().cycle()) {
        let line = chart.draw_series(
            LineSeries::new(points.iter().copied(), colour.filled().stroke_width(2)).point_size(3),
        )?;
        line.label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(3)));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerRight)
        .background_style(WHITE)
        .border_style(BLACK)
        .label_font(("sans-serif", 16))
        .draw()?;
    Ok(area.present()?)
}
