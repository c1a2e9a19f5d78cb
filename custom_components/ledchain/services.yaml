scan:
  fields:
    config_entry_id:
      required: true
      selector:
        config_entry:
          integration: ledchain
    chain:
      example: main
      selector:
        text:
