package mixture

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/design"
)

// Covariance returns the mixture's, between the rows of x.
func Covariance(team *work.Team, model Model, x linalg.Matrix) linalg.Matrix {
	work.Reserve(6*x.Rows*x.Rows, "the joint distribution")
	posterior := model.Route(team, x).Posterior(team)
	defer posterior.Release()
	borrowed, scale := posterior.Covariance(team, posterior)
	defer borrowed.Release()
	covariance := borrowed.Clone()
	floats.Scale(scale, covariance.Data)
	return covariance
}

// Rescale gives a covariance other deviations, and keeps its correlations. It also makes it symmetric to the bit.
func Rescale(covariance linalg.Matrix, deviations []float64) {
	scales := make([]float64, len(deviations))
	for i, deviation := range deviations {
		scales[i] = deviation / math.Sqrt(max(covariance.Row(i)[i], 0)+1e-300)
		for k := range i {
			limit := deviation * deviations[k]
			covariance.Row(i)[k] = max(-limit, min(covariance.Row(i)[k]*scales[i]*scales[k], limit))
			covariance.Row(k)[i] = covariance.Row(i)[k]
		}
		covariance.Row(i)[i] = deviation * deviation
	}
}

// Sample returns a row for each joint draw at the rows of x. A draw takes one member, and then a path of each of its
// GPs. A warp counts by its tangent.
func Sample(team *work.Team, rng *rand.Rand, model Model, x linalg.Matrix, draws int) linalg.Matrix {
	work.Reserve(x.Rows*(6*x.Rows+4*draws), "the draws")
	routed := model.Route(team, x)
	paths := func(covariance linalg.Matrix, count int) linalg.Matrix {
		defer covariance.Release()
		paths := linalg.New(count, x.Rows)
		paths.AddProduct(1, design.Normal(rng, count, x.Rows), linalg.Root(team, covariance))
		return paths
	}
	weights := make([]float64, routed.Members)
	for member := range weights {
		weights[member] = routed.Weight(1 << member)
	}
	choice := distuv.NewCategorical(weights, rng)
	y, members := paths(routed.Calibration.covariance(x), draws), make([]uint64, draws)
	for k := range members {
		members[k] = 1 << int(choice.Rand())
	}
	for _, share := range routed.Shares {
		owners := share.Owners
		for _, reaching := range share.Members {
			owners |= reaching
		}
		users := slices.DeleteFunc(linalg.Indices(draws), func(k int) bool { return members[k]&owners == 0 })
		if len(users) == 0 {
			continue
		}
		p, covariance := share.Leaf.At(team, x), linalg.Borrow(x.Rows, x.Rows)
		p.Correlation(covariance, p)
		p.Release()
		for i := range x.Rows {
			covariance.Row(i)[i] = max(covariance.Row(i)[i], 0)
			floats.Scale((1+routed.Calibration.Excess)*share.Leaf.Variance, covariance.Row(i))
		}
		own := paths(covariance, len(users))
		for user, k := range users {
			for i, reaching := range share.Members {
				if reaching&members[k] != 0 {
					y.Row(k)[i] += p.Mean[i] + own.Row(user)[i]
				}
			}
		}
	}
	return y
}
