function expect(identifier, message, call)
    % EXPECT  Checks that CALL throws an error, or gives a warning, with this identifier and part of a message.
    lastwarn('', '');
    try
        evalc('call();');
        [text, got] = lastwarn();
    catch problem
        [text, got] = deal(problem.message, problem.identifier);
    end
    assert(strcmp(got, identifier) && ~isempty(strfind(text, message)) && isempty(strfind(text, 'gateway')), ...
           'expected %s, but got "%s": %s', identifier, got, text);
end
