//! A state diagram: the states in a column, with the moves down on its right and the moves up on its left.

use super::{HEADER, LINE, PADDING, text};
use crate::witness::render::diagram::{Arrow, Diagram, LEGEND, STROKES};
use crate::witness::render::escape::{cut, wrap};

const WIDTH: usize = 340;
const COLUMNS: usize = 47;
/// The space between two states, between two lanes, and between two arrows at the side of a state.
const DROP: usize = 36;
const LANE: usize = 26;
const PORT: usize = 14;

pub struct Picture {
    pub svg: String,
    pub width: usize,
    pub height: usize,
}

/// An arrow that goes round the side of the column.
struct Detour {
    is_right: bool,
    lane: usize,
    /// Which of the arrows at that side of its two states it is.
    ports: [usize; 2],
}

/// The diagrams one below the other, and how to read them.
pub fn pictures(diagrams: &[Diagram]) -> Picture {
    let mut all = Picture { svg: String::new(), width: 0, height: 0 };
    for Picture { svg, width, height } in diagrams.iter().map(picture) {
        all.svg += &format!("<g class=\"island\" transform=\"translate(0 {})\">\n{svg}</g>\n", all.height);
        (all.width, all.height) = (all.width.max(width), all.height + height + LINE / 2);
    }
    for line in wrap(&format!("{STROKES} {LEGEND}"), COLUMNS + 10, 4).iter().filter(|_| !diagrams.is_empty())
    {
        all.height += LINE;
        all.svg += &text("words", 0, all.height - 4, line);
    }
    all
}

fn picture(diagram: &Diagram) -> Picture {
    let (detours, ports) = detours(diagram);
    let [left, right] = [false, true].map(|is_right| {
        let lanes = detours.iter().flatten().filter(|own| own.is_right == is_right).map(|own| own.lane + 1);
        lanes.max().map_or(1, |lanes| (lanes + 1) * LANE)
    });
    let (mut svg, mut y) = (text("goal", 0, LINE, &cut(&diagram.title, COLUMNS)), LINE + PADDING);
    let mut spans = Vec::new();
    for (state, ports) in diagram.states.iter().zip(ports) {
        let lines = wrap(&state.invariant, COLUMNS, 8);
        let height = (HEADER + lines.len() * LINE + PADDING / 2).max((ports[0].max(ports[1]) + 1) * PORT);
        let class = if state.inconsistency.is_some() { "state inconsistent" } else { "state" };
        svg += &format!(
            "<rect class=\"{class}\" x=\"{left}\" y=\"{y}\" width=\"{WIDTH}\" height=\"{height}\" rx=\"14\"/>\n"
        );
        svg += &text("name", left + PADDING, y + LINE + 2, &cut(&state.heading(), COLUMNS));
        for (row, line) in lines.iter().enumerate() {
            svg += &text("code", left + PADDING, y + HEADER + (row + 1) * LINE - 4, line);
        }
        spans.push([y, y + height]);
        y += height + DROP;
    }
    y -= DROP - PADDING / 2;
    let mut notes = 0;
    for (arrow, detour) in diagram.arrows.iter().zip(&detours) {
        let (drawn, [x, middle]) = route(arrow, detour.as_ref(), left, [spans[arrow.from], spans[arrow.to]]);
        svg += &drawn;
        if !arrow.condition.is_empty() {
            notes += 1;
            svg += &text("code", x + 4, middle + 4, &notes.to_string());
            for line in wrap(&format!("{notes}: {}", arrow.condition), COLUMNS, 6) {
                y += LINE;
                svg += &text("code", left, y, &line);
            }
        }
    }
    Picture { svg, width: left + WIDTH + right, height: y }
}

/// The way of each arrow that does not join neighbours, and the number of them at each side of each state.
fn detours(diagram: &Diagram) -> (Vec<Option<Detour>>, Vec<[usize; 2]>) {
    let mut order = Vec::from_iter(diagram.arrows.iter().enumerate());
    order.sort_by_key(|(_, arrow)| arrow.from.abs_diff(arrow.to));
    let mut detours = Vec::from_iter(order.iter().map(|_| None));
    // For each side of each state, the arrows that end there, and the lanes that are taken beside it.
    let [mut ports, mut lanes] = [(); 2].map(|()| vec![[0; 2]; diagram.states.len()]);
    for (number, arrow) in order.into_iter().filter(|(_, arrow)| arrow.from.abs_diff(arrow.to) != 1) {
        let is_right = arrow.from <= arrow.to;
        let (side, passed) =
            (usize::from(is_right), &mut lanes[arrow.from.min(arrow.to)..=arrow.from.max(arrow.to)]);
        let lane = passed.iter().map(|taken| taken[side]).max().unwrap_or(0);
        passed.iter_mut().for_each(|taken| taken[side] = lane + 1);
        let ports = [arrow.from, arrow.to].map(|end| {
            ports[end][side] += 1;
            ports[end][side]
        });
        detours[number] = Some(Detour { is_right, lane, ports });
    }
    (detours, ports)
}

/// The arrow between states that span these heights, and a point on it for its number.
fn route(
    arrow: &Arrow,
    detour: Option<&Detour>,
    left: usize,
    [from, to]: [[usize; 2]; 2],
) -> (String, [usize; 2]) {
    let (line, head, middle) = match detour {
        Some(&Detour { is_right, lane, ports }) => {
            let (start, end, out) = (from[0] + ports[0] * PORT, to[0] + ports[1] * PORT, (lane + 1) * LANE);
            let (edge, x, back) =
                if is_right { (left + WIDTH, left + WIDTH + out, 8) } else { (left, left - out, -8) };
            (
                format!("M{edge} {start}H{x}V{end}H{edge}"),
                format!("M{edge} {end}l{back} -4v8z"),
                [x, (start + end) / 2],
            )
        }
        None => {
            let (start, end, back, place) =
                if arrow.from < arrow.to { (from[1], to[0], -8, 1) } else { (from[0], to[1], 8, 3) };
            let x = left + WIDTH * (place + usize::from(!arrow.is_public)) / 5;
            (format!("M{x} {start}V{end}"), format!("M{x} {end}l-4 {back}h8z"), [x, (start + end) / 2])
        }
    };
    (
        format!("<path class=\"move {}\" d=\"{line}\"/><path class=\"tip\" d=\"{head}\"/>\n", arrow.kind()),
        middle,
    )
}
