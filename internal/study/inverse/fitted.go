package inverse

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/base/linalg"
)

// inferred returns the median of a kind's unknown noise over the draws z.
func (d *measurement) inferred(kind int, z linalg.Matrix) float64 {
	var noises []float64
	for i := range z.Rows {
		noises = append(noises, d.noise(kind, z.Row(i)))
	}
	slices.Sort(noises)
	return noises[len(noises)/2]
}

// noises returns the deviation of each output's noise, by kind: as inferred from the draws z, or as given. It is NaN
// for a kind that was not measured.
func (c *calibration) noises(z linalg.Matrix) (table Table) {
	for _, d := range c.measurements {
		for kind := range d.spreads {
			var given []float64
			unknown := false
			for _, s := range d.sources {
				unknown = unknown || (s.Noise == nil && len(s.ofKind(kind)) > 0)
				for v := kind; v < len(s.Noise); v += s.kinds {
					if !math.IsNaN(s.Values[v]) {
						given = append(given, s.Noise[v])
					}
				}
			}
			noise := floats.Norm(given, 2) / math.Sqrt(float64(len(given)))
			if unknown {
				noise = d.inferred(kind, z)
			}
			table.add(d.sources[0].Name, noise)
		}
	}
	return table
}

// show returns the measurements beside their predictions at the draws z.
func (c *calibration) show(z linalg.Matrix) (table Table) {
	const draws, reach = 48, 1.96
	for _, d := range c.measurements {
		for _, s := range d.sources {
			few := s.restrict(s.sample(max(mostShown/s.Components/len(d.sources), 1)))
			means, deviations := few.predict(c.team, c.ToUnit(c.points(s.setup, z.Slice(0, draws))))
			noises := make([]float64, s.kinds)
			for kind := 0; kind < s.kinds && s.Noise == nil; kind++ {
				noises[kind] = d.inferred(kind, z)
			}
			for k, first := range few.sources {
				mean, sd := stat.MeanStdDev(means.Column(k), nil)
				sd = math.Hypot(sd, floats.Norm(deviations.Column(k), 2)/math.Sqrt(draws))
				group, place := c.shown(s.Part, first)
				if s.model == nil {
					place = float64(1 + s.setup)
				} else if len(c.setups) > 1 {
					group = fmt.Sprintf("%s, setup %d", group, 1+s.setup)
				}
				for v := first; v < len(s.Values); v += s.Size {
					noise := noises[first%s.kinds]
					if s.Noise != nil {
						noise = s.Noise[v]
					}
					if !math.IsNaN(s.Values[v]) {
						table.add(group, place, s.Values[v], noise, mean, mean-reach*sd, mean+reach*sd)
					}
				}
			}
		}
	}
	return table
}
