package levels

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"libpalc/internal/model/design"
)

// centred returns one value of the pairs that have it, at each of the two levels: about its mean, and that mean.
func centred(pairs []pair, value int) (cheap, dear []float64, cheapMean, dearMean float64) {
	for _, p := range pairs {
		if !math.IsNaN(p.cheap[value] + p.dear[value]) {
			cheap, dear = append(cheap, p.cheap[value]), append(dear, p.dear[value])
		}
	}
	if cheap == nil {
		return nil, nil, 0, 0
	}
	cheapMean, dearMean = stat.Mean(cheap, nil), stat.Mean(dear, nil)
	floats.AddConst(-cheapMean, cheap)
	floats.AddConst(-dearMean, dear)
	return cheap, dear, cheapMean, dearMean
}

// pooled joins what centred gives, over a sample of the values of one kind.
func pooled(pairs []pair, kind, kinds int) (cheap, dear []float64) {
	const mostValues = 512
	size := len(pairs[0].dear)
	for value := kind; value < size; value += kinds * (1 + size/kinds/mostValues) {
		a, b, _, _ := centred(pairs, value)
		cheap, dear = append(cheap, a...), append(dear, b...)
	}
	return cheap, dear
}

// agreement returns the size of the correlation of a level's values with the last level's, or NaN if those are equal.
// It is pooled over the values of a field. For a number, that of the ranks counts too, as the relation may be curved.
func agreement(pairs []pair, kinds int) float64 {
	var each []float64
	for kind := range kinds {
		cheap, dear := pooled(pairs, kind, kinds)
		switch {
		case len(dear) == 0 || floats.Max(dear) == floats.Min(dear):
		case floats.Max(cheap) == floats.Min(cheap):
			each = append(each, 0)
		case len(pairs[0].dear) > 1:
			each = append(each, math.Abs(stat.Correlation(cheap, dear, nil)))
		default:
			ranks := stat.Correlation(design.Ranks(cheap), design.Ranks(dear), nil)
			each = append(each, max(math.Abs(stat.Correlation(cheap, dear, nil)), math.Abs(ranks)))
		}
	}
	return floats.Sum(each) / float64(len(each))
}

// line takes a cheap level's values to the last level's scale: slope × value + offset. A model then has only what is
// left to learn. Without offsets it changes nothing.
type line struct {
	fitted  bool
	slopes  []float64 // for each kind
	offsets []float64 // for each value
	// miss is the root mean square of what is left of the first kind.
	miss float64
}

// fitLine returns the line of some pairs. Each of its terms must be worth having.
func fitLine(pairs []pair, kinds int) line {
	const fewest, leastGain = 3, 2
	if len(pairs) < fewest {
		return line{}
	}
	l := line{fitted: true, offsets: make([]float64, len(pairs[0].dear))}
	needed := false
	for kind := range kinds {
		cheap, dear := pooled(pairs, kind, kinds)
		missWith := func(slope float64) float64 {
			return floats.Distance(floats.ScaleTo(slices.Clone(cheap), slope, cheap), dear, 2)
		}
		slope := floats.Dot(cheap, dear) / floats.Dot(cheap, cheap)
		if !(leastGain*missWith(slope) < missWith(1)) {
			slope = 1
		}
		l.slopes = append(l.slopes, slope)
		offset, left := 0.0, 0.0
		for value := kind; value < len(l.offsets); value += kinds {
			cheap, dear, cheapMean, dearMean := centred(pairs, value)
			l.offsets[value] = dearMean - slope*cheapMean
			if cheap == nil {
				l.offsets[value] = math.NaN() // nothing says what the cheap value means there
				continue
			}
			offset = math.Hypot(offset, l.offsets[value]*math.Sqrt(float64(len(cheap))))
			left = math.Hypot(left, floats.Distance(cheap, dear, 2))
		}
		needed = needed || slope != 1 || offset > left
		if kind == 0 {
			l.miss = missWith(slope) / math.Sqrt(float64(max(len(cheap), 1)))
		}
	}
	if !needed {
		l.offsets = nil
	}
	return l
}

func (l line) apply(values []float64) []float64 {
	if l.offsets == nil {
		return values
	}
	aligned := make([]float64, len(values))
	for v, value := range values {
		aligned[v] = l.offsets[v] + l.slopes[v%len(l.slopes)]*value
	}
	return aligned
}
