package partition

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/model/gp"
)

// isContour reports whether equal results lie on a sphere, as those of a symmetric design on a symmetric response do.
// They would pass for a plateau, with a great weight of evidence for each run. But a plateau has an inside.
func isContour(data gp.Data) bool {
	const fewest, resolution = 3, 1e-4 // of the results' spread
	return len(data.Y) >= fewest && floats.Max(data.Y)-floats.Min(data.Y) < resolution && onSphere(data.X)
}

// onSphere reports whether all points are equally far from their mean.
func onSphere(x linalg.Matrix) bool {
	const tolerance = 1e-3
	centre := make([]float64, x.Cols)
	for i := range x.Rows {
		floats.AddScaled(centre, 1/float64(x.Rows), x.Row(i))
	}
	radius := floats.Distance(centre, x.Row(0), 2)
	for i := range x.Rows {
		if math.Abs(floats.Distance(centre, x.Row(i), 2)-radius) > tolerance*radius {
			return false
		}
	}
	return true
}
