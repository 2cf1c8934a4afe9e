package settings

import (
	"errors"
	"fmt"
	"math"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/gatehouse/gatehouse/domain"
)

// Text accepts any text.
func Text(text string) (string, error) { return text, nil }

// Count reads a whole number, zero or more.
func Count(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 {
		return 0, errors.New("use a whole number, 0 or more")
	}
	return n, nil
}

// Duration reads a Go duration such as 1h30m, days such as 90d, or a bare number of seconds.
func Duration(text string) (time.Duration, error) {
	const longest = 100 * 365 * 24 * time.Hour
	text = strings.ToLower(strings.ReplaceAll(text, " ", ""))
	unit := time.Second
	number, inDays := strings.CutSuffix(text, "d")
	if inDays {
		unit = 24 * time.Hour
	}
	if n, err := strconv.ParseFloat(number, 64); err == nil && n >= 0 && n*float64(unit) <= float64(longest) {
		return time.Duration(math.Round(n * float64(unit))), nil
	}
	if d, err := time.ParseDuration(text); err == nil && d >= 0 && d <= longest {
		return d, nil
	}
	return 0, errors.New("use a duration such as 30s, 5m, 1h or 90d, or a number of seconds")
}

// URL reads the address of a service that will be sent secrets: HTTPS, or HTTP on loopback.
// A trailing slash is dropped.
func URL(text string) (string, error) {
	u, err := url.Parse(text)
	if err != nil || u.Hostname() == "" || u.Scheme != "https" && u.Scheme != "http" {
		return "", errors.New("use a full URL that starts with https://")
	}
	if u.User != nil || strings.ContainsAny(text, "?#") {
		return "", errors.New("leave out the user name, query and fragment")
	}
	if u.Scheme == "http" && !domain.IsLoopbackHost(u.Hostname()) {
		return "", errors.New("use https://; plain HTTP is allowed on loopback only")
	}
	u.Host = strings.ToLower(u.Host)
	return strings.TrimRight(u.String(), "/"), nil
}

func parseBool(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "1", "yes", "on":
		return true, nil
	case "false", "0", "no", "off":
		return false, nil
	}
	return false, errors.New("use true or false")
}

// each applies a parser to every item of a list separated by commas or space.
func each[T any](parse Parser[T]) Parser[[]T] {
	return func(text string) ([]T, error) {
		var values []T
		for item := range strings.FieldsSeq(strings.ReplaceAll(text, ",", " ")) {
			value, err := parse(item)
			if err != nil {
				return nil, fmt.Errorf("%q: %w", shown(item), err)
			}
			values = append(values, value)
		}
		if len(values) == 0 {
			return nil, errors.New("give at least one value")
		}
		return values, nil
	}
}
