function [text, style] = get_help_text(name)  % mh:ignore_style
    % GET_HELP_TEXT  Lets Octave answer "help palc", since it has no help for a package. MATLAB never calls this.
    if strcmp(name, 'palc')
        name = 'palc.Contents';
    end
    [text, style] = builtin('get_help_text', name);
end
