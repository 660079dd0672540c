package mixture

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"

	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
)

// Posterior is the mixture's posterior at a set of points. Release it when done.
type Posterior struct {
	Routed
	Mean, Variance, Noise []float64

	minor linalg.Matrix // the means of any further columns
	parts []part
	added []float64 // the calibration's deviation at each point
}

// part is one leaf's posterior at the points that reach it.
type part struct {
	Share
	rows      []int
	posterior *gp.Posterior
}

// Posterior evaluates every leaf at its points.
func (r Routed) Posterior(team *work.Team) *Posterior {
	n := r.X.Rows
	b := &Posterior{Routed: r, Mean: make([]float64, n), Variance: make([]float64, n), Noise: make([]float64, n)}
	for _, share := range r.Shares {
		if rows := share.Rows(); len(rows) > 0 {
			b.parts = append(b.parts, part{Share: share, rows: rows})
		}
	}
	team.For(len(b.parts), func(i int) {
		p := &b.parts[i]
		p.posterior = p.Leaf.At(team, r.X.Take(p.rows))
	})
	if len(b.parts) > 0 {
		b.minor = linalg.New(n, b.parts[0].posterior.Minor.Cols)
	}
	for _, p := range b.parts {
		for i, row := range p.rows {
			weight := r.Weight(p.Members[row])
			if b.minor.Cols > 0 {
				floats.AddScaled(b.minor.Row(row), weight, p.posterior.Minor.Row(i))
			}
			b.Mean[row] += weight * p.posterior.Mean[i]
			b.Noise[row] += weight * p.posterior.Noise[i]
		}
	}
	for _, p := range b.parts {
		for i, row := range p.rows {
			gap := p.posterior.Mean[i] - b.Mean[row]
			variance := (1+r.Calibration.Excess)*p.posterior.Variance[i] + gap*gap
			if b.minor.Cols > 0 {
				minorGap := floats.Distance(p.posterior.Minor.Row(i), b.minor.Row(row), 2)
				variance += minorGap * minorGap
			}
			b.Variance[row] += r.Weight(p.Members[row]) * variance
		}
	}
	b.added = r.Calibration.added(r.X)
	for row, deviation := range b.added {
		b.Variance[row] += deviation * deviation
	}
	return b
}

// Release frees the posterior's workspace.
func (b *Posterior) Release() {
	for _, p := range b.parts {
		p.posterior.Release()
	}
}

// Covariance returns a borrowed matrix c and a scale, whose product is the covariance of b's points with other's:
//
//	cov(x, s) = mean over members of covₖ(x, s) + covariance over members of meanₖ(x) and meanₖ(s).
func (b *Posterior) Covariance(team *work.Team, other *Posterior) (c linalg.Matrix, scale float64) {
	c = linalg.Borrow(b.X.Rows, other.X.Rows)
	if b.Members == 1 && len(b.parts) == 1 && len(other.parts) == 1 && b.parts[0].Leaf == other.parts[0].Leaf {
		b.parts[0].posterior.Correlation(c, other.parts[0].posterior)
		return c, b.parts[0].Leaf.Variance
	}
	clear(c.Data)
	for _, p := range b.parts {
		for _, q := range other.parts {
			if p.Leaf == q.Leaf {
				team.Check()
				b.addLeaf(c, p, q, (1+b.Calibration.Excess)*p.Leaf.Variance)
			}
		}
	}
	if b.Members > 1 {
		own, others := b.disagreement(), other.disagreement()
		c.AddProduct(1, own, others)
		own.Release()
		others.Release()
	}
	for i, own := range b.added {
		for j := 0; j < len(other.added) && own > 0; j++ {
			if other.added[j] > 0 {
				c.Row(i)[j] += own * other.added[j] * b.Calibration.correlation(b.X.Row(i), other.X.Row(j))
			}
		}
	}
	return c, 1
}

// addLeaf adds a leaf's covariance, by the weight of the members that send both points to it.
func (r Routed) addLeaf(c linalg.Matrix, p, q part, scale float64) {
	block := linalg.Borrow(len(p.rows), len(q.rows))
	defer block.Release()
	p.posterior.Correlation(block, q.posterior)
	weights, weighed := make([]float64, len(q.rows)), uint64(0)
	for i, row := range p.rows {
		if members := p.Members[row]; members != weighed {
			for j, col := range q.rows {
				weights[j] = scale * r.Weight(members&q.Members[col])
			}
			weighed = members
		}
		dst := c.Row(row)
		if len(q.rows) == len(dst) {
			floats.Add(dst, floats.MulTo(block.Row(i), block.Row(i), weights))
			continue
		}
		for j, value := range block.Row(i) {
			dst[q.rows[j]] += weights[j] * value
		}
	}
}

// disagreement returns (meanₖ(x) − mean(x))·√weightₖ, with a row for each point, and a column for each member and each
// of the leading columns of results.
func (b *Posterior) disagreement() linalg.Matrix {
	const mostColumns = 4
	columns := min(1+b.minor.Cols, mostColumns)
	d, roots := linalg.Borrow(b.X.Rows, b.Members*columns), make([]float64, b.Members)
	for member := range roots {
		roots[member] = math.Sqrt(b.Weight(1 << member))
	}
	for _, p := range b.parts {
		for i, row := range p.rows {
			for column := range columns {
				gap := p.posterior.Mean[i] - b.Mean[row]
				if column > 0 {
					gap = p.posterior.Minor.Row(i)[column-1] - b.minor.Row(row)[column-1]
				}
				dst := d.Row(row)[column*b.Members:]
				for members := p.Members[row]; members != 0; members &= members - 1 {
					member := bits.TrailingZeros64(members)
					dst[member] = roots[member] * gap
				}
			}
		}
	}
	return d
}

// EachLeaf calls body with each leaf's posterior, the points that reach it, and its weight at each of those.
func (b *Posterior) EachLeaf(body func(leaf *gp.Model, p *gp.Posterior, rows []int, weights []float64)) {
	for _, p := range b.parts {
		weights := make([]float64, len(p.rows))
		for i, row := range p.rows {
			weights[i] = b.Weight(p.Members[row])
		}
		body(p.Leaf, p.posterior, p.rows, weights)
	}
}
