package clerk

import (
	"encoding/base64"
	"errors"
	"regexp"
	"strings"

	"github.com/gatehouse/gatehouse/domain"
)

var (
	publishableKey = regexp.MustCompile(`^pk_(?:test|live)_([A-Za-z0-9+/]+)=*$`)
	encodedHost    = regexp.MustCompile(`^([A-Za-z0-9-]+(?:\.[A-Za-z0-9-]+)+)\$$`)
	secretKey      = regexp.MustCompile(`^sk_[!-~]+$`)
)

// issuerOfKey reads a publishable key, which is the instance's host and a dollar sign in base64.
func issuerOfKey(key string) (string, error) {
	if match := publishableKey.FindStringSubmatch(key); match != nil {
		decoded, err := base64.RawStdEncoding.DecodeString(match[1])
		if host := encodedHost.FindSubmatch(decoded); err == nil && host != nil {
			return "https://" + strings.ToLower(string(host[1])), nil
		}
	}
	return "", errors.New("copy the whole publishable key, which starts with pk_test_ or pk_live_")
}

func parseSecretKey(key string) (domain.Secret, error) {
	if !secretKey.MatchString(key) {
		return "", errors.New("copy the secret key, which starts with sk_test_ or sk_live_")
	}
	return domain.Secret(key), nil
}
