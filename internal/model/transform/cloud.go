package transform

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/array"
	"libpalc/internal/base/linalg"
)

// Cloud is where the bulk of a field's runs lie. It does for whole runs what Gaps does for numbers.
type Cloud struct {
	values []int // those that are looked at
	// median is the median run, and typical the usual distance from it, for each value's kind.
	median, typical []float64
	gaps            Gaps // among the runs' distances
	farthest        float64
}

// NewCloud returns that of one run or more.
func NewCloud(runs Results) *Cloud {
	runs = runs.Head(min(len(runs.Y), mostRuns))
	c := &Cloud{values: fullest(runs.Y, Sketch(len(runs.Y[0]), runs.Kinds))}
	y := c.sketch(runs)
	c.typical = make([]float64, y.Cols)
	for column := range y.Cols {
		c.median = append(c.median, median(given(y.Column(column))))
	}
	distances := make([]float64, y.Rows)
	for kind := range runs.Kinds {
		columns := c.ofKind(kind, runs.Kinds)
		for i := range distances {
			own := linalg.Pick(y.Row(i), columns)
			floats.Sub(own, linalg.Pick(c.median, columns))
			distances[i] = rms(own)
		}
		typical := cmp.Or(median(distances), floats.Max(distances), math.Inf(1))
		for _, column := range columns {
			c.typical[column] = typical
		}
	}
	for i := range distances {
		distances[i] = c.distance(y.Row(i))
	}
	c.gaps, c.farthest = FindGaps(append(distances, 0)), floats.Max(distances)
	return c
}

// fullest returns those of some values that every run gave. If they are few, it adds those that most runs gave.
func fullest(runs [][]float64, values []int) []int {
	gaps := make([]int, len(values))
	for _, run := range runs {
		for k, v := range values {
			if math.IsNaN(run[v]) {
				gaps[k]++
			}
		}
	}
	sorted := slices.Sorted(slices.Values(gaps))
	most := 0
	if sorted[len(sorted)/4] > 0 {
		most = min(sorted[len(sorted)*3/4], max(len(runs)-1, sorted[0]))
	}
	var kept []int
	for k, v := range values {
		if gaps[k] <= most {
			kept = append(kept, v)
		}
	}
	return kept
}

func (c *Cloud) sketch(runs Results) linalg.Matrix {
	y := linalg.New(len(runs.Y), len(c.values))
	for i, run := range runs.Y {
		copy(y.Row(i), linalg.Pick(run, c.values))
	}
	return y
}

// ofKind returns the columns of the sketch that hold one kind of value.
func (c *Cloud) ofKind(kind, kinds int) (columns []int) {
	for column, v := range c.values {
		if v%kinds == kind {
			columns = append(columns, column)
		}
	}
	return columns
}

// distance returns how far a row of the sketch is from the median run, in typical distances.
func (c *Cloud) distance(values []float64) float64 {
	offsets := floats.SubTo(make([]float64, len(values)), values, c.median)
	floats.Div(offsets, c.typical)
	return min(rms(offsets), array.MaxMagnitude)
}

// drawIn brings a row of the sketch nearer to the median, if it lies across a gap.
func (c *Cloud) drawIn(values []float64) {
	if distance := c.distance(values); c.gaps.Far(distance) {
		floats.Sub(values, c.median)
		floats.AddScaledTo(values, c.median, c.gaps.close(distance)/distance, values)
	}
}

// Distances returns how far each run is from the median one, and the gaps among the cloud's own runs.
func (c *Cloud) Distances(runs [][]float64) (distances []float64, gaps Gaps) {
	for _, run := range runs {
		distances = append(distances, c.distance(linalg.Pick(run, c.values)))
	}
	return distances, c.gaps
}

// Holds reports whether a further run is near enough to share the cloud's scale.
func (c *Cloud) Holds(run []float64) bool {
	const farther = 3
	distance := c.distance(linalg.Pick(run, c.values))
	return distance <= farther*c.farthest && !c.gaps.Far(distance) && c.farthest > 0
}
