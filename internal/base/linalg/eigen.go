package linalg

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"libpalc/internal/base/work"
)

// Eigen returns the eigenvalues of a symmetric matrix with contiguous rows, largest first, and a row for each vector.
func Eigen(a Matrix) (values []float64, vectors Matrix) {
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(a.Rows, a.Data), true) {
		work.Abort(errors.New("an eigenvalue problem did not converge"))
	}
	values, vectors = eigen.Values(nil), New(a.Rows, a.Rows)
	slices.Reverse(values)
	for k := range a.Rows {
		mat.Col(vectors.Row(k), a.Rows-1-k, eigen.RawQ())
	}
	return values, vectors
}

// SolveSymmetric sets each of some vectors b to a⁻¹b, for a matrix that is positive semidefinite.
func SolveSymmetric(team *work.Team, a Matrix, vectors ...[]float64) {
	root := Root(team, a)
	defer root.Release()
	for _, b := range vectors {
		Solve(root, b)
		SolveTransposed(root, b)
	}
}
