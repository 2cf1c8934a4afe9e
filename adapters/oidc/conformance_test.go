package oidc_test

import (
	"testing"

	"github.com/gatehouse/gatehouse/adapters/oidc"
	"github.com/gatehouse/gatehouse/adapters/provider/providertest"
)

func TestConformance(t *testing.T) { providertest.Run(t, oidc.Provider(), nil) }
