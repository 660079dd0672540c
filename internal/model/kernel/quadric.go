package kernel

import (
	"libpalc/internal/base/linalg"
)

// quadric is the field Σ bⱼcⱼ + qⱼcⱼ², with c = x − centre. Its parameters are b, then q.
type quadric struct {
	centre, params []float64
	priors         [2]sparse
}

func (f quadric) evaluate(x linalg.Matrix, dst []float64) {
	clear(dst)
	d := len(f.centre)
	for j, centre := range f.centre {
		b, q := f.priors[0].value(f.params[j]), f.priors[1].value(f.params[d+j])
		for i := range dst {
			c := confine(x.Data[i*x.Stride+j]) - centre
			dst[i] += c * (b + q*c)
		}
	}
}

func (f quadric) pullback(x linalg.Matrix, byField, byParams []float64) {
	d := len(f.centre)
	for j, centre := range f.centre {
		var byB, byQ float64
		for i, g := range byField {
			c := confine(x.Data[i*x.Stride+j]) - centre
			byB += g * c
			byQ += g * c * c
		}
		byParams[j] = byB * f.priors[0].slope(f.params[j])
		byParams[d+j] = byQ * f.priors[1].slope(f.params[d+j])
	}
}
