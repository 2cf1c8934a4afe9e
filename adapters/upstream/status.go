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
		return RateLimited(c.vendor.Name, resp.retryAfter())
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

// retryAfter reads seconds or a date. Zero means unknown.
func (r *Response) retryAfter() time.Duration {
	text := r.Header.Get("Retry-After")
	if date, err := http.ParseTime(text); err == nil {
		return min(max(r.Until(date), 0), math.MaxInt32*time.Second)
	}
	seconds, _ := strconv.ParseUint(text, 10, 31)
	return time.Duration(seconds) * time.Second
}

// Until is [time.Until] by the vendor's own clock, in case ours is off.
func (r *Response) Until(t time.Time) time.Duration {
	if now, err := http.ParseTime(r.Header.Get("Date")); err == nil {
		return t.Sub(now)
	}
	return time.Until(t)
}

// RateLimited says that the named service takes no more requests for a while.
func RateLimited(service string, wait time.Duration) *domain.Error {
	failure := domain.ErrRateLimited.Withf("%s's rate limit is used up. Try again in %.0f seconds.", service, max(1, math.Ceil(wait.Seconds())))
	failure.RetryAfter = wait
	return failure
}
