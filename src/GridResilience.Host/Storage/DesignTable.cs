namespace GridResilience.Host.Storage;

/// <summary>Published designs. A document holds its options, and its run the snapshot, so each can be made again.</summary>
internal sealed class DesignTable(Database database)
{
    public long Add(long runId, string document) =>
        database.Number($"INSERT INTO designs (run_id, document) VALUES ({runId}, {document}) RETURNING id");

    public string? Document(long id) =>
        database.Query($"SELECT document FROM designs WHERE id = {id}", row => row.GetString(0)).FirstOrDefault();

    public long? RunOf(long id) =>
        database.Query($"SELECT run_id FROM designs WHERE id = {id}", row => (long?)row.GetInt64(0)).FirstOrDefault();
}
