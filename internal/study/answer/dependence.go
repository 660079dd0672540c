package answer

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/model/design"
)

// redraw returns n points from the distribution that weighted rows stand for, and for each point and input another
// value of that input, drawn given the rest. Where the rows show no dependence the inputs are drawn apart, since a few
// rows tie them together by chance. Otherwise the points are the rows, and their number is returned.
func redraw(rng *rand.Rand, x array.Array, weights []float64, n int) (base, other array.Array, rows int, err error) {
	const fewest, fewestDependent, slight, marked = 30, 200, 0.03, 0.15
	d, rows := x.Cols, min(int(1/floats.Dot(weights, weights)+0.5), n)
	x = x.Take(design.Resample(rng, weights, rows))
	scores, sorted := make([][]float64, d), make([][]float64, d)
	for j := range d {
		scores[j], sorted[j] = design.Ranks(x.Column(j)), slices.Sorted(slices.Values(x.Column(j)))
		for i, rank := range scores[j] {
			scores[j][i] = distuv.UnitNormal.Quantile(rank)
		}
	}
	quantile := func(j int, share float64) float64 { return sorted[j][min(int(share*float64(rows)), rows-1)] }
	base, other = array.New(n, d), array.New(n, d)
	cube := design.Halton(rng, n, 2*d)
	for k := range base.Data {
		i, j := k/d, k%d
		base.Data[k], other.Data[k] = quantile(j, cube.Row(i)[j]), quantile(j, cube.Row(i)[d+j])
	}
	if rows < fewest {
		return base, other, 0, fault.Argument("sensitivity needs %d points or more to stand for the inputs, "+
			"but the candidates or the reference points are worth %d; give more as reference", fewest, rows)
	}
	others := func(j int) [][]float64 { return slices.Delete(slices.Clone(scores), j, j+1) }
	tied := slices.DeleteFunc(linalg.Indices(d), func(j int) bool { return !depends(scores[j], others(j), slight) })
	switch {
	case len(tied) == 0:
		return base, other, 0, nil
	case rows < fewestDependent:
		return base, other, 0, fault.Argument("sensitivity needs %d points or more where inputs depend on each other, "+
			"but the candidates or the reference points are worth %d; give more as reference", fewestDependent, rows)
	}
	// A normal score is a linear function of the others, plus a residual that is independent of them: a Gaussian
	// copula.
	picks := design.Resample(rng, linalg.Filled(rows, 1/float64(rows)), n)
	for _, j := range tied {
		fitted := regress(scores[j], others(j))
		residuals := floats.SubTo(make([]float64, rows), scores[j], fitted)
		if stat.StdDev(residuals, nil) > slight && depends(residuals, append(others(j), fitted), marked) {
			err = fault.Argument("sensitivity cannot draw input %d given the others: in the candidates or the "+
				"reference "+
				"points it depends on them by more than a correlation; state such ties as constraints", j+1)
		}
		for i, row := range picks {
			base.Row(i)[j] = x.Row(row)[j]
			other.Row(i)[j] = quantile(j, distuv.UnitNormal.CDF(fitted[row]+residuals[rng.IntN(rows)]))
		}
	}
	return base, other, rows, err
}

// depends reports whether y is tied to one of some columns, by more than chance and by more than the given strength.
// It looks at the correlations between them and between their squares.
func depends(y []float64, columns [][]float64, strength float64) bool {
	const falseAlarms = 0.01 // among all the pairs of inputs
	tests := 4 * float64(len(columns)*(len(columns)+1))
	bar := max(strength, -distuv.UnitNormal.Quantile(falseAlarms/max(tests, 1))/math.Sqrt(float64(len(y))))
	shapes := func(values []float64) [2][]float64 { // of the ranks, so that no outlier decides
		ranks := design.Ranks(values)
		floats.AddConst(-0.5, ranks)
		return [2][]float64{ranks, floats.MulTo(make([]float64, len(ranks)), ranks, ranks)}
	}
	own := shapes(y)
	for _, column := range columns {
		for _, shape := range shapes(column) {
			for _, mine := range own {
				if stat.StdDev(shape, nil) > 1e-9 && stat.StdDev(mine, nil) > 1e-9 &&
					math.Abs(stat.Correlation(mine, shape, nil)) > bar {
					return true
				}
			}
		}
	}
	return false
}

// regress returns the least-squares fit of y by some columns.
func regress(y []float64, columns [][]float64) []float64 {
	const ridge = 1e-9
	transposed := mat.NewDense(len(columns), len(y), slices.Concat(columns...))
	var normal mat.Dense
	normal.Mul(transposed, transposed.T())
	for j := range columns {
		normal.Set(j, j, normal.At(j, j)+ridge*float64(len(y)))
	}
	var moments, slopes, fitted mat.VecDense
	moments.MulVec(transposed, mat.NewVecDense(len(y), y))
	_ = slopes.SolveVec(&normal, &moments) // the ridge keeps it regular
	fitted.MulVec(transposed.T(), &slopes)
	return fitted.RawVector().Data
}
