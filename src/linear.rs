//! Symmetric positive-definite linear systems, solved without allocating.

/// A symmetric matrix of which the lower triangle is kept.
#[derive(Clone, Debug)]
pub struct Symmetric {
    size: usize,
    cells: Vec<f64>,
}

const fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Symmetric {
    /// Zeros. The matrix can later shrink and grow again up to this size.
    pub fn new(size: usize) -> Self {
        Self { size, cells: vec![0.0; row_start(size)] }
    }

    pub fn clear(&mut self, size: usize) {
        self.size = size;
        self.cells[..row_start(size)].fill(0.0);
    }

    /// Adds to a cell and to its mirror image.
    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        self.cells[row_start(row.max(column)) + row.min(column)] += value;
    }
}

/// The Cholesky factor of a [`Symmetric`] matrix, with reciprocals on its diagonal.
#[derive(Clone, Debug)]
pub struct Factor(Symmetric);

impl Factor {
    pub fn with_capacity(size: usize) -> Self {
        Self(Symmetric::new(size))
    }

    pub fn of(matrix: &Symmetric, diagonal: f64) -> Self {
        let mut factor = Self::with_capacity(matrix.size);
        factor.update(matrix, 1.0, diagonal);
        factor
    }

    /// Factors `scale × matrix + diagonal × I`.
    pub fn update(&mut self, matrix: &Symmetric, scale: f64, diagonal: f64) {
        self.0.size = matrix.size;
        for row in 0..matrix.size {
            let (above, rest) = self.0.cells.split_at_mut(row_start(row));
            let source = &matrix.cells[row_start(row)..][..=row];
            for column in 0..row {
                let earlier = &above[row_start(column)..][..=column];
                let known = dot(&rest[..column], &earlier[..column]);
                rest[column] = (scale * source[column] - known) * earlier[column];
            }
            let whole = scale * source[row] + diagonal;
            // Rounding can push the last pivot of a nearly singular matrix below zero.
            let pivot = (whole - dot(&rest[..row], &rest[..row])).max(whole * f64::EPSILON);
            rest[row] = pivot.max(f64::MIN_POSITIVE).sqrt().recip();
        }
    }

    /// Replaces a right-hand side by the solution.
    pub fn solve(&self, vector: &mut [f64]) {
        let row_of = |row: usize| &self.0.cells[row_start(row)..][..=row];
        for row in 0..self.0.size {
            let cells = row_of(row);
            vector[row] = (vector[row] - dot(&cells[..row], &vector[..row])) * cells[row];
        }
        for row in (0..self.0.size).rev() {
            let cells = row_of(row);
            let value = vector[row] * cells[row];
            vector[row] = value;
            for (entry, cell) in vector[..row].iter_mut().zip(cells) {
                *entry -= cell * value;
            }
        }
    }
}

/// Four running sums, so that the compiler can use vector instructions.
#[inline]
fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left_fours, left_rest), (right_fours, right_rest)) =
        (left.as_chunks::<4>(), right.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in left_fours.iter().zip(right_fours) {
        for lane in 0..4 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest: f64 = left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum();
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_solution_satisfies_its_equations() {
        let cell = |row: usize, column: usize| 1.0 / (1 + row + column) as f64;
        let mut matrix = Symmetric::new(11);
        for row in 0..11 {
            (0..=row).for_each(|column| matrix.add(row, column, cell(row, column)));
        }
        let mut solution: Vec<f64> = (0..11).map(f64::from).collect();
        Factor::of(&matrix, 0.5).solve(&mut solution);
        for row in 0..11 {
            let product: f64 = (0..11).map(|column| cell(row, column) * solution[column]).sum();
            assert!((product + 0.5 * solution[row] - row as f64).abs() < 1e-12);
        }
    }
}
