package admin

import "time"

// chart is a stacked bar an hour. Its unit of height is one attempt.
type chart struct {
	Title string
	Total attempts
	// Peak is the most attempts in one hour, and Height the same but never 0.
	Peak, Height int
	Bars         []bar
}

type bar struct {
	attempts
	Start time.Time
	// FailedHeight is enlarged where a few failures among many attempts would be too thin to see.
	FailedHeight float64
}

func (r report) Charts() []chart {
	return []chart{
		r.chart("Sign-ins", r.SignIns, func(h hour) attempts { return h.SignIns }),
		r.chart("Refreshes", r.Refreshes, func(h hour) attempts { return h.Refreshes }),
	}
}

func (r report) chart(title string, total attempts, of func(hour) attempts) chart {
	const thinnest = 0.02
	c := chart{Title: title, Total: total}
	for _, h := range r.Hours {
		c.Peak = max(c.Peak, of(h).Total())
	}
	c.Height = max(c.Peak, 1)
	for _, h := range r.Hours {
		b := bar{attempts: of(h), Start: h.Start}
		if b.Failed > 0 {
			b.FailedHeight = max(float64(b.Failed), thinnest*float64(c.Height))
		}
		c.Bars = append(c.Bars, b)
	}
	return c
}

// Ticks are the times at which each quarter of a chart starts.
func (c chart) Ticks() (ticks []time.Time) {
	for i := 0; i < len(c.Bars); i += hoursShown / 4 {
		ticks = append(ticks, c.Bars[i].Start)
	}
	return ticks
}
