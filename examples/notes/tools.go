package main

import (
	"context"
	"net/http"

	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/domain"
	"github.com/gatehouse/gatehouse/ports"
)

type note struct {
	Text string `json:"text" jsonschema:"What the note says" min:"1" max:"500"`
}

func newTools(service api) (ports.MCPToolset, error) {
	return toolkit.NewToolset(func(caller domain.Caller) api { return service.as(caller.Credential) },
		toolkit.New(toolkit.Spec{Name: "notes_note_list", Title: "List notes", Description: "List your notes, oldest first.", Effect: toolkit.Reads}, listNotes),
		toolkit.New(toolkit.Spec{Name: "notes_note_add", Title: "Add a note", Description: "Add a note.", Effect: toolkit.Adds}, addNote),
	)
}

func listNotes(ctx context.Context, service api, _ struct{}) (listed []note, err error) {
	err = service.do(ctx, http.MethodGet, "/notes", nil, &listed)
	return listed, err
}

func addNote(ctx context.Context, service api, in note) (stored note, err error) {
	err = service.do(ctx, http.MethodPost, "/notes", in, &stored)
	return stored, err
}
