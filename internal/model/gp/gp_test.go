package gp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/kernel"
	"libpalc/internal/testkit"
)

const inputs = 3

// eachKernel calls body with random parameters and data, for every kind of term and family.
func eachKernel(t *testing.T, n int, body func(team *work.Team, hyper Hyper, data Data)) {
	linalg.Start()
	centre := []float64{0.4, 0.5, 0.6}
	testkit.Run(t, func(team *work.Team, rng *rand.Rand) {
		for _, terms := range [][]kernel.Term{
			{kernel.Base{Centre: centre}},
			{kernel.Network{Inputs: inputs}},
			{kernel.Network{Inputs: inputs, Field: true}},
			{kernel.Ridge{Inputs: inputs, Directions: 2}},
			{kernel.Base{Centre: centre}, kernel.Gate{Inputs: inputs}},
			{kernel.Base{Centre: centre}, kernel.Gate{Inputs: inputs, Front: true}},
		} {
			for family := range kernel.Family(len(kernel.Names)) {
				k := kernel.Kernel{Family: family, Terms: terms}
				params, data := make([]float64, k.Size()), Data{X: design.Uniform(rng, n, inputs), LeastVariance: 1e-8}
				for i := range params {
					params[i] = 0.5 * rng.NormFloat64()
				}
				params[2] = 1.2 // in the tail of its prior
				for i := range n {
					data.Y = append(data.Y, math.Sin(5*floats.Sum(data.X.Row(i)))+0.1*rng.NormFloat64())
				}
				if family == kernel.Matern32 { // known noise, in two rows of three
					data.Absolute = true
					for i := range n {
						data.Noise = append(data.Noise, []float64{0.05, 0.015, math.NaN()}[i%3])
					}
				}
				if family == kernel.Matern52 || terms[0] == (kernel.Network{Inputs: inputs, Field: true}) {
					data.Field = &Minor{Y: design.Uniform(rng, n, 2), Sizes: []float64{0.5, 0.1}}
				}
				body(team, NewHyper(k, params, 0.02), data)
			}
		}
	})
}

func TestLikelihoodGradientMatchesFiniteDifferences(t *testing.T) {
	for _, n := range []int{2, 21, 270} {
		eachKernel(t, n, func(team *work.Team, hyper Hyper, data Data) {
			f, gradient := newObjective(team, hyper.Kernel, data), make([]float64, len(hyper.Params))
			f.value(hyper.Params)
			f.gradient(gradient)
			for i := n / 100; i < len(gradient); i += 1 + n/50 {
				up, down := slices.Clone(hyper.Params), slices.Clone(hyper.Params)
				up[i], down[i] = up[i]+1e-5, down[i]-1e-5
				testkit.Close(t, "a derivative", gradient[i], (f.value(up)-f.value(down))/2e-5, 1e-5)
			}
		})
	}
}

func TestEnergyGradientMatchesFiniteDifferences(t *testing.T) {
	eachKernel(t, 21, func(team *work.Team, hyper Hyper, data Data) {
		data.X.Row(0)[0], data.Ignored = 1.7, make([]bool, 21) // outside the cube, where warps go straight
		data.Ignored[5] = true
		energy := NewEnergy(team, hyper.Kernel, data)
		for _, bend := range []float64{-1.5, 0.8} {
			params := append([]float64{bend}, hyper.Params...)
			gradient, unused := make([]float64, len(params)), make([]float64, len(params))
			energy.At(params, gradient)
			for i := range params {
				up, down := slices.Clone(params), slices.Clone(params)
				up[i], down[i] = up[i]+1e-5, down[i]-1e-5
				testkit.Close(t, "a derivative", gradient[i], (energy.At(up, unused)-energy.At(down, unused))/2e-5,
					1e-5)
			}
		}
	})
}

func TestWarpHasItsInverseAndItsSlope(t *testing.T) {
	for _, bend := range []float64{-5, -1e-5, 0, 0.3, 6} {
		w := Warp{Low: -1, Span: 3, Bend: bend}
		for y := -2.05; y < 4; y += 0.1 {
			back, slope := w.Invert(w.Apply(y))
			testkit.Close(t, "the inverse", back, y, 1e-12)
			testkit.Close(t, "the slope", w.Stretch(y), (w.Apply(y+1e-6)-w.Apply(y-1e-6))/2e-6, 1e-6)
			testkit.Close(t, "the inverse's slope", slope*w.Stretch(y), 1, 1e-10)
		}
	}
}

func TestExtendedFactorEqualsAFreshOne(t *testing.T) {
	eachKernel(t, 40, func(team *work.Team, hyper Hyper, data Data) {
		fresh, first := Condition(team, hyper, nil, data), Condition(team, hyper, nil, data.Take(linalg.Indices(3)))
		stepped := first
		for n := 4; n <= 40; n++ {
			stepped = stepped.Extend(team, data.Take(linalg.Indices(n)))
		}
		for i := range 40 {
			for j := range i + 1 {
				testkit.Close(t, "an entry of L", stepped.lower().Row(i)[j], fresh.lower().Row(i)[j], 1e-10)
			}
		}
		testkit.Close(t, "the evidence", stepped.LogEvidence, fresh.LogEvidence, 1e-10)
		if !slices.Equal(first.Extend(team, data).alpha, stepped.alpha) {
			t.Error("one extension and many differ")
		}
	})
}

func TestLeaveOneOutMatchesRefitting(t *testing.T) {
	eachKernel(t, 12, func(team *work.Team, hyper Hyper, data Data) {
		known := &Known{Variance: 2}
		hyper.Warp = Warp{Low: -2, Span: 4, Bend: -1}
		leftOut := Condition(team, hyper, known, data).LeaveOneOut(team)
		mean, variance := leftOut.Mean, leftOut.Variance
		for i := range mean {
			p := Condition(team, hyper, known, data.Take(slices.Delete(linalg.Indices(12), i, i+1))).At(team,
				data.X.Slice(i, i+1))
			testkit.Close(t, "the mean", mean[i], p.Mean[0], 1e-9)
			for k, minor := range p.Minor.Data {
				testkit.Close(t, "a further column", leftOut.Minor.Row(i)[k], minor, 1e-9)
			}
			if data.Noise == nil {
				testkit.Close(t, "the variance", variance[i], p.Variance[0]+p.Noise[0], 1e-9)
			}
		}
	})
}

func TestASmootherGivesTheMeanAndTheErrorsLeftOut(t *testing.T) {
	eachKernel(t, 15, func(team *work.Team, hyper Hyper, data Data) {
		model := Condition(team, hyper, nil, data)
		smoother, p := model.Smoother(team), model.At(team, design.Uniform(testkit.Random(3, 1), 4, inputs))
		weights := smoother.Weights(p)
		for i, mean := range weights.Apply(data.Y) {
			testkit.Close(t, "the mean", mean, p.Mean[i], 1e-9)
			testkit.Close(t, "the weights' sum", floats.Sum(weights.Row(i)), 1, 1e-12)
		}
		precision, leftOut := smoother.Precision(), model.LeaveOneOut(team)
		for i, product := range precision.Apply(data.Y) {
			testkit.Close(t, "an error", product/precision.Row(i)[i], data.Y[i]-leftOut.Mean[i], 1e-8)
		}
	})
}

func TestMeanGradientMatchesFiniteDifferences(t *testing.T) {
	eachKernel(t, 25, func(team *work.Team, hyper Hyper, data Data) {
		hyper.Warp = Warp{Low: -2, Span: 4, Bend: 1.5}
		model, x, gradient := Condition(team, hyper, nil, data), []float64{0.3, 0.55, 0.8}, make([]float64, inputs)
		model.AddGradient(gradient, 1, x)
		for j := range x {
			probes := linalg.FromRows([][]float64{x, x}, inputs)
			probes.Row(0)[j], probes.Row(1)[j] = x[j]+1e-5, x[j]-1e-5
			mean := model.MeanAt(probes)
			testkit.Close(t, "a derivative", gradient[j], (mean[0]-mean[1])/2e-5, 1e-5)
		}
	})
}

func TestHessianMatchesCentralDifferences(t *testing.T) {
	eachKernel(t, 20, func(team *work.Team, hyper Hyper, data Data) {
		fit, f, size := Maximise(team, hyper, data, 5), newObjective(team, hyper.Kernel, data), len(hyper.Params)
		f.value(fit.Params)
		got, want := fit.hessian(f, 1e-6), linalg.New(size, size)
		for i := range size {
			for _, step := range []float64{-1e-5, 1e-5} {
				x, gradient := slices.Clone(fit.Params), make([]float64, size)
				x[i] += step
				f.value(x)
				f.gradient(gradient)
				floats.AddScaled(want.Row(i), 0.5/step, gradient)
			}
		}
		testkit.Close(t, "the relative error", floats.Distance(got.Data, want.Data, 2)/floats.Norm(want.Data, 2), 0,
			5e-3)
		occam, _ := fit.Occam(team, data)
		exact, _ := occamOf(want)
		testkit.Close(t, "the error of the Occam factor, in nats", occam-exact, 0, 0.3)
	})
}
