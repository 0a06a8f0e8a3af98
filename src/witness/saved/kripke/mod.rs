//! The saved forms of the Kripke relation's goals and rules. Saved files depend on every name here.
//!
//! A symbol, an integer and a fact are each saved as a term: the last as a comparison.

mod read;
mod write;

use serde::{Deserialize, Serialize};

pub use self::write::Islands;
use super::format::{Direction, Loop, SymbolValue, TermRow, TypeRow};

/// A row of the document's table of islands.
pub type IslandRow = usize;
type Cells = [Vec<u32>; 2];

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    Left,
    Right,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Powers {
    Pure,
    Memory,
    Control,
}

#[derive(Serialize, Deserialize)]
pub struct Situation {
    pub aim: Aim,
    pub terms: [TermRow; 2],
    pub powers: Powers,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub survivor: Option<Side>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub islands: Vec<Standing>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub shared: Vec<Shared>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tables: Vec<Table>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub facts: Vec<TermRow>,
    /// Each is a question and its value.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub answers: Vec<[TermRow; 2]>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Aim {
    Values(TypeRow),
    Terms { r#type: TypeRow, exit: Option<TermRow> },
    Ends { ends: Ends, cells: Cells },
}

#[derive(Serialize, Deserialize)]
pub struct Ends {
    pub template: Template,
    pub rank: Option<TermRow>,
}

#[derive(Serialize, Deserialize)]
pub struct Template {
    pub parameters: Vec<TermRow>,
    pub values: [Vec<TermRow>; 2],
    pub facts: Vec<TermRow>,
}

#[derive(Serialize, Deserialize)]
pub struct Island {
    pub name: String,
    pub cells: Cells,
    pub states: Vec<State>,
    pub edges: Vec<Edge>,
    pub variables: [Vec<u32>; 2],
}

#[derive(Serialize, Deserialize)]
pub struct State {
    pub name: String,
    pub contents: Template,
    pub survivor: Option<Side>,
}

#[derive(Serialize, Deserialize)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub facts: Vec<TermRow>,
    pub public: Option<Vec<TermRow>>,
}

#[derive(Serialize, Deserialize)]
pub struct Standing {
    pub island: IslandRow,
    pub last: Option<Place>,
    pub entry: Option<Place>,
}

#[derive(Serialize, Deserialize)]
pub struct Place {
    pub state: usize,
    pub integers: Vec<TermRow>,
}

#[derive(Serialize, Deserialize)]
pub struct Shared {
    pub cells: [u32; 2],
    pub content: TypeRow,
}

#[derive(Serialize, Deserialize)]
pub struct Table {
    pub relation: TypeRow,
    pub rows: Vec<Template>,
}

#[derive(Serialize, Deserialize)]
pub struct Arrival {
    pub state: usize,
    pub arguments: Vec<[TermRow; 2]>,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "name", rename_all = "snake_case")]
pub enum Move {
    Open,
    Run {
        steps: [u64; 2],
    },
    Diverges {
        r#loop: Loop,
    },
    Branch {
        fact: TermRow,
        only: Option<bool>,
    },
    Absurd,
    Split {
        symbol: TermRow,
    },
    Abandon,
    Ask,
    Recall {
        side: Side,
        answer: usize,
    },
    Identical,
    Collect,
    Generalise {
        general: Box<Situation>,
        direction: Direction,
        values: Vec<SymbolValue>,
        cells: [Vec<(u32, u32)>; 2],
    },
    Claim {
        island: IslandRow,
    },
    Share {
        shared: Shared,
    },
    Callback {
        choices: Vec<Option<Table>>,
        arrivals: Vec<Arrival>,
    },
    Return {
        arrivals: Vec<Arrival>,
    },
    Bind {
        frames: [usize; 2],
        r#type: TypeRow,
        arrivals: Vec<Arrival>,
    },
    Enter,
    Choose {
        table: Option<Table>,
    },
    Member {
        row: Arrival,
    },
    Summarise {
        frames: [Option<usize>; 2],
        ends: Ends,
    },
    Memoise {
        partner: TermRow,
        ends: Ends,
    },
    End {
        arguments: Vec<[TermRow; 2]>,
    },
}
