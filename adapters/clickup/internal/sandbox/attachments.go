package sandbox

import (
	"bytes"
	"io"
	"mime"
	"mime/multipart"
	"net/url"
	"path"
)

// attach takes only a multipart form. The reply has the date as a number, and a task has it as a string.
func (c *call) attach(t *task) any {
	_, params, _ := mime.ParseMediaType(c.Header.Get("Content-Type")) // without a boundary, there is no part
	file, err := multipart.NewReader(bytes.NewReader(c.body), params["boundary"]).NextPart()
	if err != nil || file.FormName() != "attachment" || file.FileName() == "" {
		return invalid("No attachment supplied")
	}
	size, err := io.Copy(io.Discard, file)
	if err != nil {
		return invalid("Attachment cut short")
	}
	name := file.FileName()
	id := c.nextUUID() + path.Ext(name)
	link := "https://attachments.clickup.example/" + url.PathEscape(id) + "/" + url.PathEscape(name)
	t.attachments = append(t.attachments, object{
		"id": id, "title": name, "date": digits(now()), "size": size, "mimetype": mime.TypeByExtension(path.Ext(name)), "deleted": false, "url": link,
	})
	return object{"id": id, "version": "0", "title": name, "date": now(), "url": link}
}
