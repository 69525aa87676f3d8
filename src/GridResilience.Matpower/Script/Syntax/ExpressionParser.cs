using GridResilience.Matpower.Values;

namespace GridResilience.Matpower.Script;

/// <summary>Parses expressions with MATLAB's precedence, and its rules for spaces inside brackets.</summary>
internal sealed class ExpressionParser(Source source, Lexer lexer, Budget budget)
{
    private const int RangeLevel = 6;
    private int _openIndices;

    private Token Current => lexer.Current;

    private bool AfterSeparatingSpace => Current.SpaceBefore && lexer.OpenBracket is { Text: not "(" };

    public Expression Parse()
    {
        using var level = budget.Nest();
        return ParseAbove(0);
    }

    public bool Accept(string symbol)
    {
        if (!Current.Is(symbol)) return false;
        lexer.Take();
        return true;
    }

    public void Expect(string symbol)
    {
        if (!Accept(symbol)) throw Unexpected($"'{symbol}'");
    }

    public string ExpectName() => Current.Kind == TokenKind.Name ? lexer.Take().Text : throw Unexpected("a name");

    public InputException Unexpected(string wanted)
    {
        if (lexer.OpenBracket is { } open && (Current.Kind == TokenKind.EndOfFile || Current.Is("=")))
            return source.Fault(
                open.At, $"this '{open.Text}' is never closed. Close it, or check whether the file is cut short.");
        var found = Current.Kind switch
        {
            TokenKind.EndOfFile => "the end of the file",
            TokenKind.LineEnd => "the end of the line",
            TokenKind.Name or TokenKind.Symbol => $"'{TextFile.Excerpt(Current.Text)}'",
            TokenKind.SingleQuoted or TokenKind.DoubleQuoted => "text in quotes",
            _ => Current.Text,
        };
        return source.Fault(
            Current.At, $"expected {wanted}, and found {found}. Correct the line, or write the case out with savecase.");
    }

    private static int LevelOf(string symbol) => symbol switch
    {
        "||" => 1,
        "&&" => 2,
        "|" => 3,
        "&" => 4,
        "<" or "<=" or ">" or ">=" or "==" or "~=" or "!=" => 5,
        ":" => RangeLevel,
        "+" or "-" => 7,
        "*" or "/" or "\\" or ".*" or "./" or ".\\" => 8,
        _ => 0,
    };

    // In [1 -2] the minus is a sign; in [1 - 2] and [1-2] it subtracts.
    private int CurrentLevel() =>
        Current.Kind != TokenKind.Symbol || (AfterSeparatingSpace && !Current.SpaceAfter && Current.Text is "+" or "-")
            ? 0
            : LevelOf(Current.Text);

    private Expression ParseAbove(int lowest)
    {
        var left = ParseSigned(inExponent: false);
        while (CurrentLevel() is var level && level > lowest)
        {
            if (level == RangeLevel)
            {
                left = ParseRange(left);
                continue;
            }
            List<Operation> operations = [];
            while (CurrentLevel() == level) operations.Add(new Operation(Current.At, lexer.Take().Text, ParseAbove(level)));
            left = new Chain(left.At, left, operations);
        }
        return left;
    }

    private NumberRange ParseRange(Expression start)
    {
        lexer.Take();
        var second = ParseAbove(RangeLevel);
        var range = Accept(":")
            ? new NumberRange(start.At, start, second, ParseAbove(RangeLevel))
            : new NumberRange(start.At, start, null, second);
        return Current.Is(":") ? throw Unexpected("the end of the range") : range;
    }

    // A sign binds less tightly than a power (-2^2 is -4), yet may start an exponent (2^-1).
    private Expression ParseSigned(bool inExponent)
    {
        if (Current is not { Kind: TokenKind.Symbol, Text: "-" or "+" or "~" or "!" })
            return inExponent ? ParseOperand() : ParsePowers();
        using var level = budget.Nest();
        var sign = lexer.Take();
        // Octave increments in ++x, where MATLAB does nothing.
        if (sign.Text is "-" or "+" && !sign.SpaceAfter && Current.Is(sign.Text) && lexer.OpenBracket is null)
            throw source.Fault(sign.At, $"MATLAB and Octave read '{sign.Text}{sign.Text}' differently. Write the sum out.");
        return new Unary(sign.At, sign.Text, ParseSigned(inExponent));
    }

    private Expression ParsePowers()
    {
        var value = ParseOperand();
        for (var count = 0; Current is { Kind: TokenKind.Symbol, Text: "^" or ".^" or "'" or ".'" }; count++)
        {
            if (count == ReadLimits.Nesting) throw budget.Exceeded($"nesting is past the limit of {ReadLimits.Nesting} levels");
            var symbol = lexer.Take();
            value = symbol.Text is "'" or ".'"
                ? new Unary(symbol.At, "'", value)
                : new Chain(value.At, value, [new Operation(symbol.At, symbol.Text, ParseSigned(inExponent: true))]);
        }
        return value;
    }

    private Expression ParseOperand() => Current switch
    {
        { Kind: TokenKind.Number } => new Constant(Current.At, Matrix.Of(lexer.Take().Number)),
        { Kind: TokenKind.ImaginaryNumber } => new UnsupportedExpression(lexer.Take().At, "a complex number"),
        { Kind: TokenKind.SingleQuoted } => new Constant(Current.At, Matrix.Of(lexer.Take().Text)),
        { Kind: TokenKind.DoubleQuoted } => new Constant(Current.At, Matrix.Of(lexer.Take().Text, MatrixKind.QuotedText)),
        { Kind: TokenKind.Name, Text: "end" } when _openIndices > 0 => new LastIndex(lexer.Take().At),
        // These can change any variable from inside any expression, even one whose value is never used.
        { Kind: TokenKind.Name, Text: "eval" or "evalc" or "evalin" or "assignin" } =>
            throw source.Fault(Current.At, ValueException.Unsupported($"'{Current.Text}'").Message),
        { Kind: TokenKind.Name, Text: not "end" } => new Reference(Current.At, lexer.Take().Text, ParseSelectors()),
        { Kind: TokenKind.Symbol, Text: "(" } => ParseParenthesised(),
        { Kind: TokenKind.Symbol, Text: "[" or "{" } => ParseTable(),
        { Kind: TokenKind.Symbol, Text: "@" } => ParseHandle(),
        _ => throw Unexpected("a value"),
    };

    private Expression ParseParenthesised()
    {
        Expect("(");
        var inner = Parse();
        Expect(")");
        return inner;
    }

    private UnsupportedExpression ParseHandle()
    {
        var at = lexer.Take().At;
        if (Current.Is("(")) ParseIndex();
        Parse();
        return new UnsupportedExpression(at, "a function handle");
    }

    private Selector[] ParseSelectors()
    {
        List<Selector> selectors = [];
        while (Current is { Kind: TokenKind.Symbol, Text: "(" or "{" or "." } && !AfterSeparatingSpace)
        {
            var at = Current.At;
            if (!Accept(".")) selectors.Add(ParseIndex());
            else if (Current.Is("(")) selectors.Add(new FieldSelector(at, null, ParseParenthesised()));
            else selectors.Add(new FieldSelector(at, ExpectName(), null));
        }
        return [.. selectors];
    }

    private IndexSelector ParseIndex()
    {
        var open = lexer.TakeIndexBracket();
        var close = open.Is("(") ? ")" : "}";
        List<Expression> arguments = [];
        _openIndices++;
        if (!Current.Is(close))
        {
            do arguments.Add(Current.Is(":") ? new WholeDimension(lexer.Take().At) : Parse());
            while (Accept(","));
        }
        _openIndices--;
        Expect(close);
        return new IndexSelector(open.At, [.. arguments], Braces: close == "}");
    }

    private Expression ParseTable()
    {
        var open = lexer.Take();
        var (ofCells, table) = (open.Is("{"), new TableBuilder(source, open.At, budget));
        var afterComma = false;
        while (!Accept(ofCells ? "}" : "]"))
        {
            if (Current.Is(",") && afterComma)
                throw source.Fault(Current.At, "a cell between two commas is empty. Give its value.");
            afterComma = Accept(",");
            if (afterComma || (!ofCells && lexer.TakePlainNumbers(table))) continue;
            if (Current.Kind == TokenKind.LineEnd || Current.Is(";"))
            {
                lexer.Take();
                table.EndRow();
            }
            else
            {
                ParseElement(table, ofCells);
            }
        }
        return table.Finish(ofCells);
    }

    private void ParseElement(TableBuilder table, bool ofCells)
    {
        var at = Current.At;
        var element = lexer.AtPlaceholder() ? new Reference(lexer.Take().At, "~", []) : Parse();
        if (!Current.SpaceBefore && !Current.EndsStatement && !Current.Is(ofCells ? "}" : "]"))
            throw Unexpected("a space or a comma");
        if (!ofCells && element is Constant { Value: Matrix { Kind: MatrixKind.Number, Count: 1 } number })
            table.Add(number[0], at);
        else table.Add(element, at);
    }
}
