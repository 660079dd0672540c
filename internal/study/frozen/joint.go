package frozen

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/array"
	"libpalc/internal/base/fault"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/simd"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
	"libpalc/internal/model/kernel"
)

// MaxJoint is the most points of a joint covariance or a draw.
const MaxJoint = 5000

// joint is an output's distribution at some points, on the mixture's scale. Each warp counts by its tangent.
type joint struct {
	output *Output
	views  []view
	means  linalg.Matrix // a row for each member
}

func (s *Surrogate) joint(team *work.Team, output int, x Points) joint {
	if x.Rows > MaxJoint {
		work.Abort(fault.Argument("x has %d points, but at most %d can be taken jointly", x.Rows, MaxJoint))
	}
	work.Reserve(x.Rows*(6*x.Rows+len(s.components[output])*s.mostRuns), "the joint distribution")
	j := joint{output: &s.Outputs[output], means: linalg.New(len(s.Outputs[output].Members), x.Rows)}
	for _, c := range s.components[output] {
		v := s.view(team, c, x)
		for i, latent := range v.latent {
			value, _ := latent.Warp.Invert(latent.Mean)
			for member := range j.means.Rows {
				j.means.Row(member)[i] += v.open.Row(member)[i] * value
			}
		}
		j.views = append(j.views, v)
	}
	return j
}

// covariance returns a component's own, borrowed: σ²·(k(x, s) − v(x)·v(s) + r(x)·r(s)), times the warp's slopes.
func (j joint) covariance(v view) linalg.Matrix {
	n, runs := len(v.latent), len(v.Runs)
	c := linalg.Borrow(n, n)
	kernel.Kernel{Family: v.family}.Cross(c, v.points, v.points)
	whitened, r := v.explained.Block(0, n, 0, runs), v.explained.Block(0, n, runs, runs+1)
	c.AddProduct(-1, whitened, whitened)
	c.AddProduct(1, r, r)
	slopes := make([]float64, n)
	for i, latent := range v.latent {
		_, slopes[i] = latent.Warp.Invert(latent.Mean)
	}
	for i, slope := range slopes {
		c.Row(i)[i] = max(c.Row(i)[i], 0)
		floats.Mul(c.Row(i), slopes)
		floats.Scale(slope*v.Variance*j.output.Widening, c.Row(i))
	}
	return c
}

// doubt returns the covariance that is added far from the runs, borrowed. It is smooth over a few reaches.
func (j joint) doubt() linalg.Matrix {
	const reaches = 4
	v := j.views[0]
	c, length := linalg.Borrow(len(v.doubt), len(v.doubt)), reaches*j.output.Reach+1e-100
	for i := range c.Rows {
		for k := range c.Cols {
			c.Row(i)[k] = math.Sqrt(v.doubt[i]*v.doubt[k]) *
				math.Exp(-design.SquaredDistance(v.columns.Row(i), v.columns.Row(k))/(2*length*length))
		}
	}
	return c
}

// Covariance returns that of an output at the points, in the user's units. Its diagonal is the squared deviation.
func (s *Surrogate) Covariance(team *work.Team, output int, x Points) array.Array {
	covariance := s.ownCovariance(team, output, x)
	floats.Scale(s.shrinkage(output)*s.shrinkage(output), covariance.Data)
	return covariance
}

func (s *Surrogate) ownCovariance(team *work.Team, output int, x Points) array.Array {
	j, n := s.joint(team, output, x), x.Rows
	total, mean := j.doubt(), make([]float64, n)
	for member, weight := range j.output.Members {
		floats.AddScaled(mean, weight, j.means.Row(member))
	}
	for member, weight := range j.output.Members {
		if n > 0 {
			total.AddOuter(weight, floats.SubTo(make([]float64, n), j.means.Row(member), mean))
		}
	}
	for _, v := range j.views {
		team.Check()
		c, together := j.covariance(v), linalg.New(n, n)
		for _, member := range v.Members {
			if n > 0 {
				together.AddOuter(j.output.Members[member], v.open.Row(member))
			}
		}
		for i := range n {
			floats.Add(total.Row(i), floats.MulTo(c.Row(i), c.Row(i), together.Row(i)))
		}
		c.Release()
	}
	_, deviations := s.Answer(team, simd.Means, x, 1, true)
	covariance, scales := array.New(n, n), deviations.Column(output)
	for i := range scales {
		scales[i] /= math.Sqrt(total.Row(i)[i] + 1e-300)
		for k := range i + 1 {
			covariance.Row(i)[k] = total.Row(i)[k] * scales[i] * scales[k]
			covariance.Row(k)[i] = covariance.Row(i)[k]
		}
	}
	return covariance
}

// Sample returns a row for each draw of an output at the points. A draw takes one member, and then a path of each of
// its GPs.
func (s *Surrogate) Sample(team *work.Team, output int, x Points, draws int, seed uint64) array.Array {
	sample, final := s.ownSample(team, output, x, draws, seed), s.recentre(team, output, x)
	for k, value := range sample.Data {
		sample.Data[k] = final(k%x.Rows, value)
	}
	return sample
}

func (s *Surrogate) ownSample(team *work.Team, output int, x Points, draws int, seed uint64) array.Array {
	work.Reserve(4*draws*x.Rows, "the draws")
	j, rng := s.joint(team, output, x), rand.New(rand.NewPCG(seed, uint64(output)))
	paths := func(covariance linalg.Matrix, count int) linalg.Matrix {
		defer covariance.Release()
		paths := linalg.New(count, x.Rows)
		paths.AddProduct(1, design.Normal(rng, count, x.Rows), linalg.Root(team, covariance))
		return paths
	}
	members, choice := make([]int, draws), distuv.NewCategorical(j.output.Members, rng)
	y := paths(j.doubt(), draws)
	for k := range members {
		members[k] = int(choice.Rand())
		floats.Add(y.Row(k), j.means.Row(members[k]))
	}
	for _, v := range j.views {
		users := slices.DeleteFunc(linalg.Indices(draws), func(k int) bool {
			return !slices.Contains(v.Members, members[k])
		})
		if len(users) == 0 {
			continue
		}
		own := paths(j.covariance(v), len(users))
		for i, k := range users {
			floats.Add(y.Row(k), floats.MulTo(own.Row(i), own.Row(i), v.open.Row(members[k])))
		}
	}
	scale := j.output.scale()
	for i, standard := range y.Data {
		y.Data[i] = scale.Value(standard)
	}
	return array.Array{Rows: draws, Cols: x.Rows, Data: y.Data}
}
