using System.Globalization;
using System.Text.Json;
using Microsoft.Data.Sqlite;

namespace GridResilience.Host.Storage;

/// <summary>How values stand in columns: times as UTC text of one width, so that they sort, and enumerations by name.</summary>
internal static class Columns
{
    public static object Stored(object? value) => value switch
    {
        null => DBNull.Value,
        DateTimeOffset time => time.UtcDateTime.ToString("O", CultureInfo.InvariantCulture),
        Enum name => JsonNamingPolicy.CamelCase.ConvertName(name.ToString()),
        _ => value,
    };

    public static string? Text(this SqliteDataReader row, string column) => row[column] as string;

    public static DateTimeOffset? Time(this SqliteDataReader row, string column) =>
        row.Text(column) is { } text ? DateTimeOffset.Parse(text, CultureInfo.InvariantCulture) : null;

    public static T Name<T>(this SqliteDataReader row, string column) where T : struct, Enum =>
        Enum.Parse<T>(row.Text(column)!, ignoreCase: true);
}
