package tools

import (
	"cmp"
	"context"
	"strings"
	"unicode/utf8"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
)

// storedPage describes a page without repeating its content.
type storedPage struct {
	api.Named
	URL        string `json:"url"`
	Characters int    `json:"characters,omitempty"`
	Note       string `json:"note,omitempty"`
}

func showStoredPage(ref api.DocRef, p api.DocPage) storedPage {
	return storedPage{Named: p.Named, URL: docURL(ref) + "/" + string(p.ID), Characters: utf8.RuneCountInString(p.Content)}
}

func pageCreate() tool {
	type input struct {
		onDoc
		Name    string `json:"name"`
		Content string `json:"content,omitempty" jsonschema:"Markdown."`
		Parent  api.ID `json:"parent_page_id,omitempty"`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_page_create", Title: "Create a page", Effect: toolkit.Adds, Description: "Add a page or a subpage to a doc.",
	}, func(ctx context.Context, s *session, in input) (storedPage, error) {
		ref, _, err := s.doc(ctx, in.onDoc, "")
		if err != nil {
			return storedPage{}, err
		}
		page, err := s.api.CreateDocPage(ctx, ref, api.PageChange{Name: in.Name, Markdown: in.Content, Parent: in.Parent})
		return showStoredPage(ref, page), err
	})
}

func pageUpdate() tool {
	type input struct {
		onDoc
		Page    string `json:"page_id,omitempty" jsonschema:"Needed unless doc_id is the page's URL."`
		Name    string `json:"name,omitempty"`
		Content string `json:"content,omitempty" jsonschema:"Markdown."`
		Mode    string `json:"mode,omitempty" enum:"append,prepend,replace" jsonschema:"Default: append. replace also loses what Markdown cannot show, such as embeds."`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_page_update", Title: "Update a page", Effect: toolkit.Changes, Description: "Add to, replace or rename a page of a doc.",
	}, func(ctx context.Context, s *session, in input) (none storedPage, _ error) {
		if in.Content == "" && (blank(in.Name) || in.Mode == "replace") {
			return none, invalid("Give content, or only a name. To empty a page, replace it with a single space.")
		}
		ref, id, err := s.doc(ctx, in.onDoc, in.Page)
		if err != nil {
			return none, err
		}
		if id == "" {
			return none, invalid("Give page_id, which clickup_doc_get shows.")
		}
		before, err := s.api.DocPage(ctx, ref, id)
		if err != nil {
			return none, err
		}
		change := api.PageChange{
			Name: cmp.Or(strings.TrimSpace(in.Name), before.Name), Subtitle: before.Subtitle, Markdown: in.Content, Mode: cmp.Or(in.Mode, "append"),
		}
		if err := s.api.UpdateDocPage(ctx, ref, id, change); err != nil {
			return none, err
		}
		if stored, err := s.api.DocPage(ctx, ref, id); err == nil {
			return showStoredPage(ref, stored), nil
		}
		// An error would invite the caller to append the same text again.
		shown := showStoredPage(ref, api.DocPage{Named: api.Named{ID: id}})
		shown.Note = "Updated, but could not be read back."
		return shown, nil
	})
}
