package expert

import (
	"libpalc/internal/base/codec"
	"libpalc/internal/base/linalg"
	"libpalc/internal/base/work"
	"libpalc/internal/model/gp"
	"libpalc/internal/model/partition"
)

// plain is one GP with the same length in every input. It has too little freedom to be misled, as the others are
// when the equal results of a symmetric design pass for proof that most inputs do not matter.
type plain struct{ fit *gp.Fit }

func (p *plain) Learn(team *work.Team, lesson Lesson) Expert {
	const shortest, longest, step = -3, 2, 0.5 // whitened
	data := lesson.Data
	switch {
	case len(data.Y) > partition.MemoryLimit:
		return &plain{}
	case !lesson.Search:
		return p
	}
	var best *gp.Model
	for _, family := range lesson.Families {
		var starts []gp.Hyper
		for length := float64(shortest); length <= longest; length += step {
			for _, noise := range []float64{1e-11, 1e-5, 1e-2, 0.3} {
				starts = append(starts, gp.Stationary(family, linalg.Filled(data.X.Cols, 0.5), length, noise))
			}
		}
		model := gp.Condition(team, gp.Likeliest(team, starts, data.Rounded()), nil, data)
		if best == nil || model.LogEvidence > best.LogEvidence {
			best = model
		}
	}
	return &plain{&gp.Fit{Hyper: best.Hyper}}
}

func (p *plain) Model(team *work.Team, _ Settings, data gp.Data) partition.Model {
	if p.fit == nil {
		return nil
	}
	return partition.Unsplit{gp.Condition(team, p.fit.Hyper, nil, data)}
}

func (p *plain) Transfer(c *codec.Codec) {
	codec.Optional(c, &p.fit, func(fit *gp.Fit) { fit.Transfer(c) })
}
