package api

import (
	"bytes"
	"context"
	"errors"
	"mime/multipart"
	"net/http"

	"github.com/gatehouse/gatehouse/adapters/upstream"
)

// Attachment is a file on a task.
type Attachment struct {
	ID      ID
	Title   string
	Type    string `json:"mimetype"`
	Size    Int
	Date    Int
	URL     string
	Deleted bool
}

// Key tells the attachment from the others on its task.
func (a Attachment) Key() string { return string(a.ID) }

// Attach uploads a file to a task.
func (c Client) Attach(ctx context.Context, task ID, name string, content []byte) (stored Attachment, _ error) {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	file, err := form.CreateFormFile("attachment", name)
	if err != nil {
		return stored, err
	}
	_, err = file.Write(content)
	if err := errors.Join(err, form.Close()); err != nil {
		return stored, err
	}
	request := upstream.Request{Method: http.MethodPost, Header: http.Header{"Content-Type": {form.FormDataContentType()}}, Body: body.Bytes()}
	if err = c.do(ctx, at(taskPath+"/attachment", task), request, &stored); err == nil && stored.ID == "" {
		err = errUnconfirmedWrite()
	}
	return stored, err
}
