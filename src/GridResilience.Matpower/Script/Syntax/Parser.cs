using GridResilience.Matpower.Values;

namespace GridResilience.Matpower.Script;

/// <summary>Parses a file's functions and statements.</summary>
internal sealed class Parser
{
    private readonly Source _source;
    private readonly Budget _budget;
    private readonly Lexer _lexer;
    private readonly ExpressionParser _expressions;

    private Parser(Source source, Budget budget)
    {
        (_source, _budget, _lexer) = (source, budget, new Lexer(source, budget));
        _expressions = new ExpressionParser(source, _lexer, budget);
    }

    private Token Current => _lexer.Current;

    private bool AtBlockEnd => Current is
    {
        Kind: TokenKind.Name, Text: "end" or "endif" or "endfor" or "endwhile" or "endswitch" or "endfunction",
    };

    private bool AtClause => Current is { Kind: TokenKind.Name, Text: "elseif" or "else" or "case" or "otherwise" or "function" };

    public static ScriptFile Parse(Source source, Budget budget)
    {
        var parser = new Parser(source, budget);
        budget.Place = () => source.PlaceAt(parser.Current.At);
        return new ScriptFile(source, parser.ParseRoutines());
    }

    private List<Routine> ParseRoutines()
    {
        List<Routine> routines = [];
        var script = ParseBlock();
        var isScript = script.Count > 0;
        while (Current.IsWord("function"))
        {
            routines.Add(ParseFunction());
            var after = ParseBlock();
            if (!isScript && after.Count > 0)
                throw _source.Fault(
                    after[0].At, "this statement stands after the end of the function. Move it inside, or remove it.");
            script.AddRange(after);
        }
        if (Current.Kind != TokenKind.EndOfFile) throw _expressions.Unexpected("a statement");
        if (isScript || routines.Count == 0) routines.Insert(0, new Routine(0, null, [], [], script));
        return routines;
    }

    private Routine ParseFunction()
    {
        var at = _lexer.Take().At;
        var outputs = _expressions.Accept("[") ? ParseNames("]") : [_expressions.ExpectName()];
        string name;
        if (_expressions.Accept("=")) name = ParseFunctionName();
        else (name, outputs) = outputs is [var only] ? (only, Array.Empty<string>()) : throw _expressions.Unexpected("'='");
        var inputs = _expressions.Accept("(") ? ParseNames(")") : [];
        var body = ParseBlock();
        if (AtBlockEnd) _lexer.Take();
        return new Routine(at, name, inputs, outputs, body);
    }

    // Exporters copy the file's name here, dashes and dots included. Nothing depends on it.
    private string ParseFunctionName()
    {
        var name = _expressions.ExpectName();
        while (!Current.SpaceBefore && !Current.EndsStatement && !Current.Is("(")) _lexer.Take();
        return name;
    }

    private string[] ParseNames(string close)
    {
        List<string> names = [];
        while (!_expressions.Accept(close))
        {
            names.Add(_expressions.Accept("~") ? "~" : _expressions.ExpectName());
            _expressions.Accept(",");
        }
        return [.. names];
    }

    private List<Statement> ParseBlock()
    {
        using var level = _budget.Nest();
        List<Statement> statements = [];
        while (Current.Kind != TokenKind.EndOfFile && !AtBlockEnd && !AtClause)
        {
            if (Current.EndsStatement)
            {
                _lexer.Take();
                continue;
            }
            statements.Add(ParseStatement());
            if (!Current.EndsStatement && !AtBlockEnd && !AtClause) throw _expressions.Unexpected("the end of the statement");
        }
        return statements;
    }

    private Statement ParseStatement() => (Current.Kind == TokenKind.Name ? Current.Text : null) switch
    {
        "if" => ParseIf(),
        "switch" => ParseSwitch(),
        "for" => ParseFor(),
        "while" => ParseWhile(),
        "break" => new Jump(_lexer.Take().At, Flow.Break),
        "continue" => new Jump(_lexer.Take().At, Flow.Continue),
        "return" => new Jump(_lexer.Take().At, Flow.Return),
        "try" or "global" or "persistent" or "parfor" or "do" or "unwind_protect" or "classdef" =>
            throw _source.Fault(Current.At, ValueException.Unsupported($"'{Current.Text}'").Message),
        not null when _lexer.AtCommand() => ParseCommand(),
        null when Current.Is("!") => throw _source.Fault(Current.At, ValueException.Unsupported("a shell command").Message),
        _ => ParseAssignment(),
    };

    private BareExpression ParseCommand()
    {
        var (at, name) = (Current.At, Current.Text);
        var words =
            Array.ConvertAll(_lexer.TakeCommandWords(), Expression (word) => new Constant(at, Matrix.Of(word.Trim('\''))));
        return new BareExpression(at, new Reference(at, name, [new IndexSelector(at, words, Braces: false)]));
    }

    private Statement ParseAssignment()
    {
        var (at, left) = (Current.At, _expressions.Parse());
        if (Current is not { Kind: TokenKind.Symbol, Text: "=" or "+=" or "-=" or "*=" or "/=" })
            return new BareExpression(at, left);
        var (sign, right) = (_lexer.Take(), _expressions.Parse());
        if (sign.Text != "=") right = new Chain(at, left, [new Operation(sign.At, sign.Text[..1], right)]);
        if (left is Reference { Selectors: [.., IndexSelector { Braces: false }] } part
            && right is TableLiteral { Rows: [], OfCells: false })
            return new Deletion(at, part);
        var targets = left is TableLiteral { Rows: [var row], OfCells: false } ? row.Elements : [left];
        return new Assignment(at, Array.ConvertAll(targets, AsTarget), right);
    }

    private Reference? AsTarget(Expression target) => target switch
    {
        Reference { Name: "~" } => null,
        Reference reference => reference,
        _ => throw _source.Fault(target.At, "this cannot be assigned to. Put a variable or a field before the '='."),
    };

    private Choice ParseIf()
    {
        var start = _lexer.Take();
        List<Clause> clauses = [new Clause(_expressions.Parse(), ParseBlock())];
        return new Choice(start.At, null, ParseClauses(start, clauses, "elseif", "else"));
    }

    private Choice ParseSwitch()
    {
        var (start, subject) = (_lexer.Take(), _expressions.Parse());
        if (ParseBlock() is [var stray, ..]) throw _source.Fault(stray.At, "this statement is in no 'case'. Move it into one.");
        return new Choice(start.At, subject, ParseClauses(start, [], "case", "otherwise"));
    }

    private List<Clause> ParseClauses(Token start, List<Clause> clauses, string tested, string last)
    {
        while (AcceptWord(tested)) clauses.Add(new Clause(_expressions.Parse(), ParseBlock()));
        if (AcceptWord(last)) clauses.Add(new Clause(null, ParseBlock()));
        ExpectEnd(start);
        return clauses;
    }

    private ForLoop ParseFor()
    {
        var (start, parenthesised, variable) = (_lexer.Take(), _expressions.Accept("("), _expressions.ExpectName());
        _expressions.Expect("=");
        var values = _expressions.Parse();
        if (parenthesised) _expressions.Expect(")");
        var loop = new ForLoop(start.At, variable, values, ParseBlock());
        ExpectEnd(start);
        return loop;
    }

    private WhileLoop ParseWhile()
    {
        var start = _lexer.Take();
        var loop = new WhileLoop(start.At, _expressions.Parse(), ParseBlock());
        ExpectEnd(start);
        return loop;
    }

    private bool AcceptWord(string word)
    {
        if (!Current.IsWord(word)) return false;
        _lexer.Take();
        return true;
    }

    private void ExpectEnd(Token start)
    {
        if (!AcceptWord("end") && !AcceptWord("end" + start.Text))
            throw _source.Fault(start.At, $"this '{start.Text}' has no 'end'. Add it, or check whether the file is cut short.");
    }
}
