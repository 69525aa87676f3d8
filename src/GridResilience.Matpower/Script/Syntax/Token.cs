namespace GridResilience.Matpower.Script;

internal enum TokenKind
{
    EndOfFile,
    LineEnd,
    Number,
    ImaginaryNumber,
    Name,
    SingleQuoted,
    DoubleQuoted,

    /// <summary>An operator, a bracket or a separator.</summary>
    Symbol,
}

/// <summary>A word of a program. Inside brackets the spaces round it decide whether it starts a new element.</summary>
internal readonly record struct Token(TokenKind Kind, int At, string Text, double Number = 0)
{
    public bool SpaceBefore { get; init; }

    public bool SpaceAfter { get; init; }

    public bool Is(string symbol) => Kind == TokenKind.Symbol && Text == symbol;

    public bool IsWord(string word) => Kind == TokenKind.Name && Text == word;

    public bool EndsStatement => Kind is TokenKind.EndOfFile or TokenKind.LineEnd || Is(";") || Is(",");
}
