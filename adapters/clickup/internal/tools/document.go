package tools

import (
	"cmp"
	"context"
	"hash/crc32"
	"regexp"
	"strings"

	"github.com/gatehouse/gatehouse/adapters/clickup/internal/api"
	"github.com/gatehouse/gatehouse/adapters/toolkit"
	"github.com/gatehouse/gatehouse/domain"
)

// onDoc is the argument that [session.doc] resolves.
type onDoc struct {
	Doc string `json:"doc_id" jsonschema:"Id or URL."`
	inWorkspace
}

var docLink = regexp.MustCompile(`^(?:https?://)?[\w.-]+\.clickup\.com/(\d+)/(?:v/dc|docs)/([\w-]+)(?:/([\w-]+))?/?(?:[?#].*)?$`)

// doc also returns the page that was given or, failing that, the one that a URL names.
func (s *session) doc(ctx context.Context, on onDoc, page string) (api.DocRef, api.ID, error) {
	if link := docLink.FindStringSubmatch(strings.TrimSpace(on.Doc)); link != nil {
		return api.DocRef{Workspace: api.ID(link[1]), Doc: api.ID(link[2])}, cmp.Or(asID(page), api.ID(link[3])), nil
	}
	workspace, err := s.workspace(ctx, on.Workspace)
	return api.DocRef{Workspace: workspace.ID, Doc: asID(on.Doc)}, asID(page), err
}

func docURL(ref api.DocRef) string {
	return "https://app.clickup.com/" + string(ref.Workspace) + "/v/dc/" + string(ref.Doc)
}

type docDetail struct {
	api.Named
	URL        string    `json:"url"`
	Subtitle   string    `json:"subtitle,omitempty"`
	Content    string    `json:"content,omitempty"`
	Pages      []pageRow `json:"pages,omitempty"`
	NextCursor string    `json:"next_cursor,omitempty"`
}

type pageRow struct {
	api.Named
	Parent api.ID `json:"parent_page_id,omitempty"`
}

// flatten lists each page before its subpages.
func flatten(pages []api.DocPage, parent api.ID) (rows []pageRow) {
	for _, page := range pages {
		rows = append(append(rows, pageRow{page.Named, parent}), flatten(page.Pages, page.ID)...)
	}
	return rows
}

func docGet() tool {
	type input struct {
		onDoc
		Page   string `json:"page_id,omitempty"`
		Cursor string `json:"cursor,omitempty" jsonschema:"The last next_cursor."`
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_doc_get", Title: "Read a doc", Effect: toolkit.Reads,
		Description: "A doc's outline or, given page_id or a page's URL, that page as Markdown.",
	}, func(ctx context.Context, s *session, in input) (docDetail, error) {
		ref, page, err := s.doc(ctx, in.onDoc, in.Page)
		if err != nil {
			return docDetail{}, err
		}
		if page != "" {
			return s.readPage(ctx, ref, page, in.Cursor)
		}
		return s.readOutline(ctx, ref, in.Cursor)
	})
}

func (s *session) readOutline(ctx context.Context, ref api.DocRef, cursor string) (docDetail, error) {
	const most = 500
	doc, err := s.api.Doc(ctx, ref)
	if err != nil {
		return docDetail{}, err
	}
	pages, err := s.api.DocOutline(ctx, ref)
	if err != nil {
		return docDetail{}, err
	}
	part, err := asTheyAre(api.Whole(docURL(ref), flatten(pages, ""))).Page(ctx, cursor, most)
	return docDetail{Named: doc.Named, URL: docURL(ref), Pages: part.Items, NextCursor: part.NextCursor}, err
}

// readPage gives a long page in parts. A cursor holds only for the text that it was made from.
func (s *session) readPage(ctx context.Context, ref api.DocRef, id api.ID, cursor string) (docDetail, error) {
	type position struct {
		Offset int    `json:"o"`
		Text   uint32 `json:"t"`
	}
	at, err := toolkit.DecodeCursor[position](cursor)
	if err != nil {
		return docDetail{}, err
	}
	page, err := s.api.DocPage(ctx, ref, id)
	if err != nil {
		return docDetail{}, err
	}
	text := crc32.ChecksumIEEE([]byte(page.Content))
	if !blank(cursor) && at.Text != text {
		return docDetail{}, domain.ErrConflict.Withf("The page has changed since this cursor was made. Start again without it.")
	}
	part, next := toolkit.Excerpt(page.Content, at.Offset, domain.MaxResultBytes*8/10)
	shown := docDetail{Named: page.Named, URL: docURL(ref) + "/" + string(page.ID), Subtitle: page.Subtitle, Content: part}
	if next != 0 {
		shown.NextCursor, err = toolkit.EncodeCursor(position{next, text})
	}
	return shown, err
}

func docCreate() tool {
	type input struct {
		Name       string `json:"name"`
		Content    string `json:"content,omitempty" jsonschema:"Markdown for its first page."`
		Space      string `json:"space_id,omitempty"`
		Folder     string `json:"folder_id,omitempty"`
		List       string `json:"list_id,omitempty"`
		Visibility string `json:"visibility,omitempty" enum:"PUBLIC,PRIVATE"`
		inWorkspace
	}
	return toolkit.New(toolkit.Spec{
		Name: "clickup_doc_create", Title: "Create a doc", Effect: toolkit.Adds,
		Description: "Create a doc in the workspace, or in one space, folder or list.",
	}, func(ctx context.Context, s *session, in input) (none docDetail, _ error) {
		if countGiven(in.Space, in.Folder, in.List) > 1 {
			return none, invalid("Give at most one of space_id, folder_id and list_id.")
		}
		workspace, err := s.workspace(ctx, in.Workspace)
		if err != nil {
			return none, err
		}
		at, err := s.site(ctx, in.Space, in.Folder, in.List)
		if err != nil {
			return none, err
		}
		doc, err := s.api.CreateDoc(ctx, workspace.ID, api.NewDoc{Name: in.Name, Parent: at.docParent(), Visibility: in.Visibility, BlankPage: blank(in.Content)})
		ref := api.DocRef{Workspace: workspace.ID, Doc: doc.ID}
		shown := docDetail{Named: doc.Named, URL: docURL(ref)}
		if err != nil || blank(in.Content) {
			return shown, err
		}
		page, err := s.api.CreateDocPage(ctx, ref, api.PageChange{Name: in.Name, Markdown: in.Content})
		if err != nil {
			return none, domain.KindOf(err).Withf("The doc was created with the id %s, so do not create it again. As for its page: %s",
				doc.ID, domain.Classify(err).Message).Because(err)
		}
		shown.Pages = []pageRow{{Named: page.Named}}
		return shown, nil
	})
}

func (at site) docParent() api.DocParent {
	switch {
	case at.space != "":
		return api.DocParent{ID: at.space, Type: api.InSpace}
	case at.folder != "":
		return api.DocParent{ID: at.folder, Type: api.InFolder}
	case at.list != "":
		return api.DocParent{ID: at.list, Type: api.InList}
	}
	return api.DocParent{}
}
