package upstream

import (
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

func (c *Client) explain(resp *Response) *domain.Error {
	if c.vendor.Explain != nil {
		if failure := c.vendor.Explain(resp); failure != nil {
			return failure
		}
	}
	kind := domain.ErrUnavailable
	switch status := resp.Status; {
	case status == http.StatusTooManyRequests:
		return c.rateLimited(retryAfter(resp.Header))
	case status == http.StatusUnauthorized || status == http.StatusForbidden:
		kind = domain.ErrDenied
	case status == http.StatusNotFound:
		kind = domain.ErrNotFound
	case status/100 == 4:
		kind = domain.ErrInvalid
	}
	return kind.Withf("%s answered %d %s.", c.vendor.Name, resp.Status, http.StatusText(resp.Status))
}

// mayHaveActed reports whether a status outside 2xx can follow a write that took effect.
// Servers answer 302 and 303 to point at the result of one.
func mayHaveActed(status int) bool {
	return status >= http.StatusInternalServerError || status == http.StatusFound || status == http.StatusSeeOther
}

// retryAfter reads seconds, or a date by the vendor's own clock. Zero means unknown.
func retryAfter(header http.Header) time.Duration {
	text := header.Get("Retry-After")
	if until, err := http.ParseTime(text); err == nil {
		now, err := http.ParseTime(header.Get("Date"))
		if err != nil {
			now = time.Now()
		}
		return min(max(until.Sub(now), 0), math.MaxInt32*time.Second)
	}
	seconds, _ := strconv.ParseUint(text, 10, 31)
	return time.Duration(seconds) * time.Second
}

func (c *Client) rateLimited(wait time.Duration) *domain.Error {
	failure := domain.ErrRateLimited.Withf("%s's rate limit is used up. Try again in %.0f seconds.",
		c.vendor.Name, max(1, math.Ceil(wait.Seconds())))
	failure.RetryAfter = wait
	return failure
}
