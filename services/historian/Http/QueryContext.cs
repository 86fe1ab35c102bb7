using System.Text;
using Apportion.Historian.Storage;
using Microsoft.AspNetCore.Http;

namespace Apportion.Historian.Http;

/// <summary>One query in progress: its arguments, its database connection, and the writers of its response.</summary>
internal sealed class QueryContext(HttpContext http, QueryArguments arguments, DatabaseSession session)
{
    public QueryArguments Arguments => arguments;

    public DatabaseSession Session => session;

    public CancellationToken Aborted => http.RequestAborted;

    public void Json<T>(T answer)
    {
        http.Response.ContentType = "application/json";
        ResponseJson.Write(new Body(http), answer);
    }

    public void Csv<T>(string name, IEnumerable<string> header, IEnumerable<T> rows, Action<CsvWriter, T> writeRow)
    {
        http.Response.ContentType = "text/csv; charset=utf-8";
        http.Response.Headers.ContentDisposition = $"attachment; filename={name}.csv";

        // Not disposed of: if reading failed before the first flush, that would send half an answer in place of the error.
        var text = new StreamWriter(new Body(http), new UTF8Encoding(false), 16 * 1024);
        var csv = new CsvWriter(text);
        csv.Header(header);
        foreach (var row in rows)
        {
            writeRow(csv, row);
            csv.EndRow();
        }

        text.Flush();
    }

    /// <summary>Blocks while the client is slow, and throws once it has gone. Kestrel's own stream would discard the rest.</summary>
    private sealed class Body(HttpContext http) : Stream
    {
        public override bool CanRead => false;

        public override bool CanSeek => false;

        public override bool CanWrite => true;

        public override long Length => throw new NotSupportedException();

        public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

        public override void Write(byte[] buffer, int offset, int count)
        {
            http.RequestAborted.ThrowIfCancellationRequested();
            http.Response.Body.WriteAsync(buffer, offset, count, http.RequestAborted).GetAwaiter().GetResult();
        }

        public override void Flush()
        {
        }

        public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();
    }
}
