package api

import (
	"context"
	"net/http"

	"github.com/gatehouse/gatehouse/domain"
)

const (
	docsPath = "/v3/workspaces/{workspace_id}/docs"
	docPath  = docsPath + "/{doc_id}"
	pagePath = docPath + "/pages/{page_id}"
	markdown = "text/md"
)

// Doc is a tree of pages.
type Doc struct {
	Named
	Updated Int `json:"date_updated"`
	Deleted bool
}

// DocRef says where a doc is.
type DocRef struct{ Workspace, Doc ID }

// DocPage is a page of a doc. An outline gives only ids, names and subpages.
type DocPage struct {
	Named
	Parent   ID     `json:"parent_page_id"`
	Subtitle string `json:"sub_title"`
	Content  string
	Updated  Int `json:"date_updated"`
	Pages    []DocPage
}

// DocParent is the place that holds a doc.
type DocParent struct {
	ID   ID  `json:"id"`
	Type int `json:"type"`
}

// The types of a [DocParent].
const (
	InSpace  = 4
	InFolder = 5
	InList   = 6
)

// NewDoc is what a doc is created with. It takes no content.
type NewDoc struct {
	Name       string    `json:"name"`
	Parent     DocParent `json:"parent,omitzero"`
	Visibility string    `json:"visibility,omitempty"`
	BlankPage  bool      `json:"create_page"`
}

// Doc reads a doc.
func (c Client) Doc(ctx context.Context, ref DocRef) (Doc, error) {
	doc, err := get[Doc](ctx, c, at(docPath, ref.Workspace, ref.Doc))
	if err == nil && doc.Deleted {
		err = domain.ErrNotFound.Withf("That doc has been deleted.")
	}
	return doc, err
}

// CreateDoc adds a doc.
func (c Client) CreateDoc(ctx context.Context, workspace ID, doc NewDoc) (Doc, error) {
	return write[Doc](ctx, c, http.MethodPost, at(docsPath, workspace), doc)
}

// DocOutline returns a doc's top pages, with their subpages at every depth.
func (c Client) DocOutline(ctx context.Context, ref DocRef) ([]DocPage, error) {
	return get[list[DocPage]](ctx, c, at(docPath+"/page_listing", ref.Workspace, ref.Doc).and("max_page_depth", "-1"))
}

// DocPage reads a page as Markdown.
func (c Client) DocPage(ctx context.Context, ref DocRef, id ID) (DocPage, error) {
	return get[DocPage](ctx, c, at(pagePath, ref.Workspace, ref.Doc, id).and("content_format", markdown))
}

// PageChange is what a page is created or updated with. An update may erase a name or subtitle
// that it leaves out, and replaces the content unless Mode says "append" or "prepend".
type PageChange struct {
	Name     string `json:"name"`
	Subtitle string `json:"sub_title,omitempty"`
	Markdown string `json:"content"`
	Parent   ID     `json:"parent_page_id,omitempty"`
	Mode     string `json:"content_edit_mode,omitempty"`
}

type pageBody struct {
	PageChange
	Format string `json:"content_format"`
}

// CreateDocPage adds a page.
func (c Client) CreateDocPage(ctx context.Context, ref DocRef, page PageChange) (DocPage, error) {
	return write[DocPage](ctx, c, http.MethodPost, at(docPath+"/pages", ref.Workspace, ref.Doc), pageBody{page, markdown})
}

// UpdateDocPage changes a page.
func (c Client) UpdateDocPage(ctx context.Context, ref DocRef, id ID, change PageChange) error {
	return c.change(ctx, http.MethodPut, at(pagePath, ref.Workspace, ref.Doc, id), pageBody{change, markdown})
}
