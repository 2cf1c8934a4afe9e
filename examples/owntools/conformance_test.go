package main

import (
	"testing"

	"github.com/gatehouse/gatehouse/adapters/clerk"
	"github.com/gatehouse/gatehouse/adapters/oidc"
	"github.com/gatehouse/gatehouse/adapters/provider/providertest"
)

func TestConformanceWithOIDC(t *testing.T) { providertest.Run(t, withOwnTools(oidc.Provider()), nil) }

func TestConformanceWithClerk(t *testing.T) { providertest.Run(t, withOwnTools(clerk.Provider()), nil) }
