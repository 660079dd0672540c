package partition

import (
	"fmt"
	"os"
)

func dump(n *node, indent string) {
	for i, o := range n.options {
		if i > 4 || o.logOdds() < n.options[0].logOdds()-15 {
			break
		}
		if o.leaf != nil {
			g0, g1 := o.leaf.fit.Noise()
			fmt.Fprintf(os.Stderr, "%s%.1f n=%d fam=%d %+v occam=%.1f noise=%.1g %.1g %.1f\n", indent, o.logOdds(), len(n.points), o.leaf.fit.Kernel.Family,
				fmt.Sprintf("%.1v", o.leaf.fit.Kernel.Terms), o.leaf.occam, g0, g1, o.leaf.fit.KernelParams())
			continue
		}
		fmt.Fprintf(os.Stderr, "%s%.1f split boundary=%.1f\n", indent, o.logOdds(), o.split.boundary.LogEvidence)
		if i < 2 {
			dump(o.split.children[0], indent+"  0 ")
			dump(o.split.children[1], indent+"  1 ")
		}
	}
}
