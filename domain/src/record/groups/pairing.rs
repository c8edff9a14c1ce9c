//! Which head each qualifier belongs to, by where they stand and how many there are.

use crate::record::profile::Profile;

/// What the order of some fields is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    /// A person chose it, field by field.
    Typed,
    /// It is that of a sheet's columns, and the same for every row.
    Columns,
    /// The fields were sorted by their terms.
    Lost,
}

impl Order {
    /// That of a stored record's fields.
    pub fn stored_under(profile: &Profile) -> Self {
        if profile.is_vra() {
            Self::Typed
        } else {
            Self::Lost
        }
    }
}

/// One field of a head or of a qualifier.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    /// Its place among all fields.
    pub place: usize,
    /// How many values it holds. A blank holds none, but keeps its place.
    pub values: usize,
}

impl Cell {
    /// A field that holds one value, unless it is blank.
    pub fn single(place: usize, is_blank: bool) -> Self {
        let values = usize::from(!is_blank);
        Self { place, values }
    }

    fn is_filled(&self) -> bool {
        self.values > 0
    }
}

/// Whose the fields of one qualifier are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Pairing {
    /// For each of its fields, the index of the head's field.
    ByField(Vec<usize>),
    /// The nth of its values goes with the nth of the heads' values, though their fields differ.
    ByValue,
    /// It has two readings.
    Doubtful,
}

/// Whether every head stands before every qualifier.
pub(crate) fn are_heads_first(heads: &[Cell], qualifiers: &[Vec<Cell>], order: Order) -> bool {
    let last_head = heads.last().map_or(0, |head| head.place);
    order == Order::Lost
        || qualifiers
            .iter()
            .flatten()
            .all(|cell| cell.place > last_head)
}

/// Pairs each qualifier of one element, given as its cells in order. There is at least one head.
pub(crate) fn pair(heads: &[Cell], qualifiers: &[Vec<Cell>], order: Order) -> Vec<Pairing> {
    let each = |rule: &dyn Fn(&[Cell]) -> Pairing| -> Vec<Pairing> {
        qualifiers.iter().map(|cells| rule(cells)).collect()
    };
    if heads.len() == 1 {
        return each(&|cells| all_to(0, cells));
    }
    if !are_heads_first(heads, qualifiers, order) {
        return each(&|cells| by_nearest(heads, cells));
    }
    if order != Order::Typed {
        return each(&|cells| by_count(heads, cells));
    }
    // Somebody who lists one qualifier head by head may mean the others so too.
    let is_listing = qualifiers
        .iter()
        .any(|cells| as_listed(heads, cells).is_some());
    each(&|cells| match as_listed(heads, cells) {
        Some(pairing) => pairing,
        None if is_listing => Pairing::Doubtful,
        None => all_to(heads.len() - 1, cells),
    })
}

fn all_to(head: usize, cells: &[Cell]) -> Pairing {
    Pairing::ByField(vec![head; cells.len()])
}

fn filled(cells: &[Cell]) -> Vec<usize> {
    (0..cells.len())
        .filter(|index| cells[*index].is_filled())
        .collect()
}

fn total(cells: &[Cell]) -> usize {
    cells.iter().map(|cell| cell.values).sum()
}

/// Heads and qualifiers take turns.
fn by_nearest(heads: &[Cell], cells: &[Cell]) -> Pairing {
    let nearest = |cell: &Cell| {
        heads
            .partition_point(|head| head.place < cell.place)
            .checked_sub(1)
    };
    match (cells.iter().map(nearest).collect(), &filled(heads)[..]) {
        (Some(owners), _) => Pairing::ByField(owners),
        (None, [sole]) => all_to(*sole, cells),
        // With one before the first head, each may as well belong to the head after it.
        (None, _) => Pairing::Doubtful,
    }
}

/// All heads were typed first. `None` unless exactly as many of the qualifier follow.
fn as_listed(heads: &[Cell], cells: &[Cell]) -> Option<Pairing> {
    let in_order = Pairing::ByField((0..cells.len()).collect());
    let has_blank = heads.iter().chain(cells).any(|cell| !cell.is_filled());
    if !has_blank && total(heads) == total(cells) && !line_up(heads, cells) {
        return Some(Pairing::ByValue);
    }
    (heads.len() == cells.len()).then_some(in_order)
}

/// Only the counts say anything. An export packs a record's values to the left, blanks last.
fn by_count(heads: &[Cell], cells: &[Cell]) -> Pairing {
    let filled_heads = filled(heads);
    let filled_cells = filled(cells);
    if let [sole] = filled_heads[..] {
        return all_to(sole, cells);
    }
    if total(heads) != total(cells) {
        return Pairing::Doubtful;
    }
    if !line_up(heads, cells) {
        return Pairing::ByValue;
    }
    if heads.len() == cells.len() && filled_heads != filled_cells {
        return Pairing::Doubtful;
    }
    let mut owners = vec![0; cells.len()];
    for (cell, head) in filled_cells.into_iter().zip(filled_heads) {
        owners[cell] = head;
    }
    Pairing::ByField(owners)
}

/// Whether the fields that are not blank hold as many values each, in turn.
fn line_up(heads: &[Cell], cells: &[Cell]) -> bool {
    let counts = |cells: &[Cell]| -> Vec<usize> {
        filled(cells)
            .into_iter()
            .map(|index| cells[index].values)
            .collect()
    };
    counts(heads) == counts(cells)
}
