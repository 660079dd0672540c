package kernel

import (
	"math/rand/v2"
	"testing"

	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/testkit"
	"libpalc/internal/testkit/circuitkit"
)

func TestEachTermTracesToItsOwnEmbedding(t *testing.T) {
	const d, n = 3, 9
	centre := []float64{0.4, 0.5, 0.6}
	testkit.Run(t, func(_ *work.Team, rng *rand.Rand) {
		for _, term := range []Term{
			Base{Centre: centre},
			Network{Inputs: d},
			Ridge{Inputs: d, Directions: 2}, Rest{Inputs: d}, Gate{Inputs: d}, Gate{Inputs: d, Front: true},
		} {
			size, features := term.Size()
			params, x, points := design.Normal(rng, 1, size).Row(0), design.Uniform(rng, n, d),
				simd.NewPoints(n, features)
			x.Row(0)[0], x.Row(1)[2] = 2.5, -1 // outside the cube
			term.Embed(params, x, points)
			b, inputs := circuitkit.Inputs(d)
			traced := term.Trace(b, params, inputs)
			for i := range n {
				at := circuitkit.Evaluate(b, x.Row(i)...)
				testkit.Close(t, "an amplitude", at(traced.Amplitude), points.Amplitude()[i], 1e-9)
				for k, feature := range traced.Features {
					testkit.Close(t, "a feature", at(feature), points.Feature(k)[i], 1e-9)
				}
			}
		}
	})
}
