package main

import (
	"testing"

	"github.com/gatehouse/gatehouse/adapters/provider/providertest"
)

func TestConformance(t *testing.T) { providertest.Run(t, notes, nil) }
