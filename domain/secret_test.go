package domain_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/gatehouse/gatehouse/domain"
)

func TestASecretDoesNotPrint(t *testing.T) {
	secret := domain.NewSecret()
	caller := domain.Caller{Credential: domain.Credential{AccessToken: secret, RefreshToken: secret}}
	encoded, err := json.Marshal(caller)
	if err != nil {
		t.Fatal(err)
	}
	if printed := fmt.Sprintf("%v %+[1]v %#[1]v %s %q", caller, secret, encoded); strings.Contains(printed, secret.Reveal()) {
		t.Errorf("the secret is in %s", printed)
	}
}
