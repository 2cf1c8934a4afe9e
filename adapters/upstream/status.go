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
		seconds, _ := strconv.ParseUint(resp.Header.Get("Retry-After"), 10, 31) // anything else means "unknown"
		return c.rateLimited(time.Duration(seconds) * time.Second)
	case status == http.StatusUnauthorized || status == http.StatusForbidden:
		kind = domain.ErrDenied
	case status == http.StatusNotFound:
		kind = domain.ErrNotFound
	case status/100 == 4:
		kind = domain.ErrInvalid
	}
	return kind.Withf("%s answered %d %s.", c.vendor.Name, resp.Status, http.StatusText(resp.Status))
}

func (c *Client) rateLimited(wait time.Duration) *domain.Error {
	failure := domain.ErrRateLimited.Withf("%s's rate limit is used up. Try again in %.0f seconds.",
		c.vendor.Name, max(1, math.Ceil(wait.Seconds())))
	failure.RetryAfter = wait
	return failure
}
